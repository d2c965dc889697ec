// A quicker way to the same discrete solution, for a system of a special structure.
// fast/fast_paths.h finds one.
#pragma once

#include <galerkit/system/step_equations.h>

namespace galerkit {

class FastPath {
public:
  virtual ~FastPath() = default;
  /// For the summary and the report.
  virtual std::string name() const = 0;

  /// Turns the guess `now` into the solution and counts its iterations. It may fail where Newton's method
  /// does not, and then leaves the guess and gives false.
  virtual bool solve(const StepValues & /*values*/, View /*now*/, const SolverSettings & /*settings*/,
                     size_t & /*iterations*/) {
    return false;
  }
  /// Equations for Newton's method in place of the system's own, or null.
  virtual std::unique_ptr<StepEquations> equations() { return nullptr; }

  /// The integrals of densities in the fields by the system's quadrature, or an empty function.
  using Integrator = std::function<Vector(ConstView)>;
  virtual Integrator integrator(const Expressions & /*densities*/) { return nullptr; }
};

} // namespace galerkit

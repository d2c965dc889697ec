// Galerkin's method for a variational problem, with any scheme from time/.
#pragma once

#include <galerkit/galerkin/solution.h>
#include <galerkit/method/method.h>
#include <galerkit/space/mesh_settings.h>
#include <galerkit/time/time_settings.h>

namespace galerkit {

struct GalerkinSettings : MethodSettings {
  MeshSettings mesh{Mesh::Triangles::distributed};
  TimeSettings time_settings;
};

/// An array that the checkpoints of collocation have, and those of Galerkin's method lack.
inline const std::string mark_of_collocation = "collocation";

/// What an equation may add to a run.
class GalerkinHooks {
public:
  virtual ~GalerkinHooks() = default;

  /// Results of the equation's own, recorded at every step.
  virtual Numbers numbers(Solution & /*solution*/) { return {}; }
  /// A look at the solution before the run and after it, for refusals and warnings.
  virtual void review_start(Solution & /*solution*/) {}
  virtual void review_end(Solution & /*solution*/) {}
  /// Those of numbers() whose drift is to be reported, given the initial solution.
  virtual std::vector<Balance> balances(Solution & /*solution*/) { return {}; }
  /// Members that change during the run, so that they are in checkpoints.
  virtual void exchange(State & /*state*/) {}
  /// Asked after each step: a mark for each of this rank's cells that is to be refined, or none.
  virtual std::vector<bool> cells_to_refine(Solution & /*solution*/) { return {}; }
  /// Replaces the Galerkin equations, for a method that is no weak form.
  virtual std::unique_ptr<StepEquations> other_equations(const Space & /*space*/) { return nullptr; }
};

/// A Gauss scheme leaves fast waves beside a wall undamped. The field hardly shows them, but a bending moment
/// does.
void warn_of_undamped_side_values(const std::vector<RealIntegral> &integrals,
                                  const TimeSettings &time_settings);

/// The settings and the parameters must outlive the method.
std::unique_ptr<DiscreteMethod> galerkin_method(VariationalProblem problem, const GalerkinSettings &settings,
                                                std::shared_ptr<GalerkinHooks> hooks, Parameters &parameters,
                                                Question question);

} // namespace galerkit

// The algebraic equations of one solve or step, as Newton's method needs them. Those of a discrete system are
// in time/scheme_equations.h. A method that is no weak form can supply its own.
#pragma once

#include <galerkit/newton/newton.h>
#include <galerkit/solver/solver_choice.h>

namespace galerkit {

/// The unknowns of a step from `time` to `time + step`, and the solution at its start.
struct StepValues {
  ConstView now, old;
  double time = 0, step = 0;
};
using Levels = StepValues; ///< Its name in the first release.

class StepEquations {
public:
  virtual ~StepEquations() = default;
  /// Makes and factors the Jacobian. The result must depend on the values alone.
  virtual void linearize(const StepValues &values) = 0;
  /// update = Jacobian^-1 residual.
  virtual void correction(const StepValues &values, View update) = 0;
  /// Puts boundary values into a first guess for the given time.
  virtual void constrain(View /*values*/, double /*time*/) {}
  /// Tells the tolerance of Newton's method, so that linear solves can stop early.
  virtual void aim_at(double /*tolerance*/) {}
  /// Called before each attempt at a step.
  virtual void begin(const StepValues & /*values*/) {}
  /// A new Jacobian pays off when an update is more than this share of the one before.
  virtual double slow_ratio() const { return usual_slow_ratio; }
  static constexpr double usual_slow_ratio = 0.03; ///< Each iteration gains a digit and a half.

  /// The unknowns are the solution at these shares of the step, one after another.
  virtual Vector stage_times() const { return {1}; }
  /// The solution at the end of the step, from the solved stages.
  virtual void finish(const StepValues &values, Vector &end) {
    end.assign(values.now.begin(), values.now.end());
  }
  /// Like linearize(), with a cheaper approximation. False if there is none.
  virtual bool linearize_roughly(const StepValues & /*values*/) { return false; }

  /// Throws a SingularError if the Jacobian made last is singular.
  virtual void require_regular() {}
  /// Throws a RangeError if the unknowns lie outside the range of a user's formula.
  virtual void require_in_range(const StepValues & /*values*/) {}
};

using Equations = StepEquations; ///< Its name in the first two releases.

class PoleWatch;

/// The part of a vector that each field has.
std::vector<Part> parts_of(const FieldLayout &layout);

/// Solves equations without time, from the first guess in `solution`. Convergence is judged in each of the
/// parts, or without any in the whole vector. `poles` must have been started.
void solve_stationary(StepEquations &equations, const SolverSettings &settings, Vector &solution,
                      std::vector<Part> parts = {}, PoleWatch *poles = nullptr);

} // namespace galerkit

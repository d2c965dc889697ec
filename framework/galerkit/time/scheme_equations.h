// The equations that a time scheme makes of a discrete system.
// With a step of length 0 they are the stationary ones.
#pragma once

#include <galerkit/sparse/regularity.h>
#include <galerkit/system/discrete_system.h>
#include <galerkit/system/step_equations.h>
#include <galerkit/time/scheme.h>
#include <galerkit/time/split_stages.h>

namespace galerkit {

class SchemeEquations : public StepEquations {
public:
  SchemeEquations(DiscreteSystem &of_system, TimeScheme table, const SolverFactory &make_solver);
  /// F itself at the new values: backward Euler, a stationary problem, or a method that is tied to its step.
  SchemeEquations(DiscreteSystem &of_system, std::unique_ptr<LinearSolver> linear_solver);

  void aim_at(double of_newton) override { tolerance = of_newton; }
  void begin(const StepValues &values) override;
  void linearize(const StepValues &values) override;
  bool linearize_roughly(const StepValues &values) override;
  void correction(const StepValues &values, View update) override;
  void constrain(View values, double time) override { system.constrain(values, time); }
  void finish(const StepValues &values, Vector &end) override;
  Vector stage_times() const override { return scheme.stage_times; }
  double slow_ratio() const override;
  void require_regular() override;
  void require_in_range(const StepValues &values) override;

  /// With the Jacobian made last, to a digit or so.
  void solve_roughly(View right_side);

  bool may_be_singular = false; ///< If any member of a family of solutions will do.

protected:
  /// Of all stages, by the table. The Jacobian still has the rows of given values.
  virtual void residuals(const StepValues &values, View result);
  virtual BlockMatrix jacobian(const StepValues &values);

private:
  void solve(View update);
  SingularError singular() const;
  ConstView mixed(const TimeScheme::Sample &sample, const StepValues &values);
  ConstView rate_of(const TimeScheme::Sample &sample, const StepValues &values);
  Instant instant(const TimeScheme::Sample &sample, const StepValues &values);
  Vector row_weights(const TimeScheme::Sample &sample, size_t equation) const;
  void add_sample(const TimeScheme::Sample &sample, const StepValues &values, View result);
  void add_sample(const TimeScheme::Sample &sample, const StepValues &values, BlockMatrix &matrix);

  bool stores(const StepValues &values) const { return system.storage && values.step > 0; }
  Instant at_stage(size_t stage, const StepValues &values) const;
  double storage_weight(size_t equation, size_t stage) const;
  void add_storage(const StepValues &values, View result);

  DiscreteSystem &system;
  const FieldLayout &layout;
  TimeScheme scheme;
  std::unique_ptr<LinearSolver> solver;
  std::optional<SplitStages> split;
  bool uses_split = false;
  double linearized_at = 0; // The start of that step.
  double tolerance = 0;
  std::optional<RegularityTest> regularity;
  Vector known;         // What the samples that no unknown enters add to the equations.
  Vector stored_before; // G at the start of the step.
  Vector u, rate, residual;
};

} // namespace galerkit

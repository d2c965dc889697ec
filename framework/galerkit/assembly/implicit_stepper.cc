#include <galerkit/assembly/implicit_stepper.h>

namespace galerkit {

ImplicitStepper::ImplicitStepper(std::unique_ptr<Equations> step_equations, const SolverSettings &settings,
                                 Vector initial, const std::vector<Part> &measured)
    : equations(std::move(step_equations)), newton(settings, equations->slow_ratio(), measured),
      now(std::move(initial)), primary(measured.back().first + measured.back().count) {}

void ImplicitStepper::linearize(ConstView /*z*/) {
  point = {now, old, levels.time, levels.step};
  is_factored = false;
}

void ImplicitStepper::correction(ConstView /*z*/, View update) {
  if (!is_factored)
    equations->linearize({point.now, point.old, point.time, point.step});
  is_factored = true;
  equations->correction(levels, update);
}

void ImplicitStepper::diagnose(std::optional<ConstView> not_finite_at) {
  equations->require_regular();
  if (not_finite_at)
    equations->require_in_range(*not_finite_at, levels.time + levels.step);
}

void ImplicitStepper::solve() {
  try {
    equations->constrain(now, levels.time + levels.step);
    if (shortcut == nullptr || !shortcut->solve(levels, now, newton.settings, newton.iterations))
      newton.solve(*this, now);
  } catch (...) {
    now = old;
    newton.has_jacobian = false;
    throw;
  }
}

void ImplicitStepper::advance(double time, double step) {
  old = now;
  levels = {now, old, time, step};
  equations->begin(levels);
  if (step != point.step)
    newton.has_jacobian = false;
  const bool guessed = extrapolation.guess(now, step);
  try {
    solve();
  } catch (const ComputationError &) {
    if (!guessed)
      throw;
    solve(); // From the old values: a guess can lie outside the range of a formula.
  }
  extrapolation.record(ConstView(old).first(primary), ConstView(now).first(primary), step);
}

void ImplicitStepper::exchange(State &state) {
  state("solution", now);
  newton.exchange(state);
  extrapolation.exchange(state);
  const Linearization before = state.restoring() ? point : Linearization();
  state("jacobian.now", point.now);
  state("jacobian.old", point.old);
  state("jacobian.time", point.time);
  state("jacobian.step", point.step);
  if (state.restoring() && point != before)
    is_factored = false;
}

} // namespace galerkit

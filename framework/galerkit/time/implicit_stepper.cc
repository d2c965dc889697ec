#include <galerkit/time/implicit_stepper.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/system/pole_watch.h>

#include <algorithm>
#include <utility>

namespace galerkit {

namespace {

std::vector<Part> in_each_stage(const std::vector<Part> &parts, size_t stages, size_t size) {
  std::vector<Part> all;
  for (size_t j = 0; j < stages; ++j)
    for (const auto &[first, count, is_hidden] : parts)
      all.push_back({j * size + first, count, is_hidden});
  return all;
}

} // namespace

ImplicitStepper::ImplicitStepper(std::unique_ptr<StepEquations> step_equations,
                                 const SolverSettings &settings, Vector initial,
                                 const std::vector<Part> &measured)
    : equations(std::move(step_equations)), stage_times(equations->stage_times()), parts(measured),
      newton(settings, equations->slow_ratio(), in_each_stage(measured, stage_times.size(), initial.size())),
      now(std::move(initial)),
      measured_end((stage_times.size() - 1) * now.size() + measured.back().first + measured.back().count) {
  equations->aim_at(settings.tolerance);
}

void ImplicitStepper::linearize(ConstView /*z*/) {
  point = {stages, old, values.time, values.step, std::exchange(may_be_rough, false) ? 1U : 0U};
  is_factored = false;
}

void ImplicitStepper::correction(ConstView /*z*/, View update) {
  if (const StepValues made_at{point.now, point.old, point.time, point.step};
      !is_factored && !(point.is_rough == 1 && equations->linearize_roughly(made_at))) {
    point.is_rough = 0;
    equations->linearize(made_at);
  }
  is_factored = true;
  equations->correction(values, update);
}

bool ImplicitStepper::watches_poles() const { return poles != nullptr && poles->is_on(); }

double ImplicitStepper::allowed_share(ConstView z, ConstView update) {
  double share = 1;
  for (size_t j = 0, n = old.size(); watches_poles() && j < stage_times.size(); ++j)
    share = std::min(share,
                     poles->allowed_share({z.subspan(j * n, n), values.time + stage_times[j] * values.step},
                                          update.subspan(j * n, n)));
  return share;
}

bool ImplicitStepper::has_passed_pole() {
  for (size_t j = 0, n = old.size(); watches_poles() && j < stage_times.size(); ++j)
    if (std::isfinite(poles->first_pole({old, values.time}, {ConstView(stages).subspan(j * n, n),
                                                             values.time + stage_times[j] * values.step})))
      return true;
  return false;
}

void ImplicitStepper::diagnose(std::optional<ConstView> not_finite_at) {
  if (watches_poles())
    poles->require_none_met();
  equations->require_regular();
  if (not_finite_at)
    equations->require_in_range({*not_finite_at, old, values.time, values.step});
}

void ImplicitStepper::solve() {
  try {
    for (size_t j = 0; j < stage_times.size(); ++j)
      equations->constrain(View(stages).subspan(j * old.size(), old.size()),
                           values.time + stage_times[j] * values.step);
    took_fast_path =
        fast_path != nullptr && fast_path->solve(values, stages, newton.settings, newton.iterations);
    if (took_fast_path)
      solvers_used().fast_path = fast_path->name();
    else
      newton.solve(*this, stages);
    if (has_passed_pole()) // A fast path does not watch for them, nor do the boundary values in the guess.
      poles->require_none_met();
  } catch (...) {
    std::ranges::copy(at_start(), stages.begin());
    newton.has_jacobian = false;
    throw;
  }
}

void ImplicitStepper::take_step(bool has_second_try) {
  try {
    solve();
  } catch (const ComputationError &) {
    if (!has_second_try)
      throw;
    may_be_rough = false;
    solve(); // From the old values: a guess can lie outside the range of a formula.
  }
  equations->finish(values, now);
}

void ImplicitStepper::take_watched_step(bool has_second_try) {
  if (has_second_try && has_passed_pole())
    stages = at_start();
  poles->forget_met(); // A mere guess is not to be blamed for a failure.
  take_step(has_second_try);
  if (stage_times.back() < 1 &&
      std::isfinite(poles->first_pole({old, values.time}, {now, values.time + values.step}))) {
    now = old;
    poles->require_none_met();
  }
}

void ImplicitStepper::take_step_among_poles(bool has_second_try) {
  Vector with_new_boundary = old; // A jump may come from there.
  equations->constrain(with_new_boundary, values.time + values.step);
  poles->start_at({with_new_boundary, values.time});
  if (poles->is_start_clear())
    return take_watched_step(has_second_try);
  std::optional<Vector> far_beyond;
  try {
    poles->unwatched([&] { take_step(has_second_try); });
    if (!poles->goes_far_beyond({old, values.time}, {now, values.time + values.step}))
      return;
    far_beyond = stages;
  } catch (const ComputationError &) {
    // A pole may be the cause.
  }
  now = old;
  stages = at_start();
  newton.has_jacobian = false;
  try {
    take_watched_step(false);
  } catch (const ComputationError &) {
    if (!far_beyond)
      throw;
    stages = *far_beyond; // The problem warns of it, if the step is kept.
    equations->finish(values, now);
  }
}

void ImplicitStepper::advance(double time, double step) {
  old = now;
  start.clear();
  for (size_t j = 0; stage_times.size() > 1 && j < stage_times.size(); ++j)
    start.insert(start.end(), old.begin(), old.end());
  stages = at_start();
  values = {stages, old, time, step};
  equations->begin(values);
  if (step != point.step && point.step != 0)
    newton.forget();
  may_be_rough = stage_times.size() > 1;
  const bool has_second_try = of_measured.guess(View(stages).first(measured_end), step) || may_be_rough;
  if (has_second_try)
    of_others.guess(View(stages).subspan(measured_end), step);
  watches_poles() ? take_step_among_poles(has_second_try) : take_step(has_second_try);
  const ConstView before = at_start(), after = stages;
  of_measured.record(before.first(measured_end), after.first(measured_end), step);
  if (took_fast_path) // It may leave the others as they were.
    of_others.forget();
  else if (parallel::any(measured_end < after.size()))
    of_others.record(before.subspan(measured_end), after.subspan(measured_end), step);
}

void ImplicitStepper::warn_of_doubts() const {
  newton.warn_of_round_off();
  if (watches_poles())
    poles->warn_if_far_beyond({now, values.time + values.step});
}

void ImplicitStepper::forget_earlier_steps() {
  of_measured.forget();
  of_others.forget();
}

// The Legendre polynomial of degree q on [0, 1] is binomial(2q, q) s^q + ...,
// and the factor of s^q is a divided difference.
Vector ImplicitStepper::top_coefficients() const {
  const size_t q = stage_times.size();
  if (q == 1)
    return {};
  Vector top(old.size()), shares;
  for (size_t j = 0; j < q; ++j) {
    double weight = 1;
    for (size_t k = 0; k < q; ++k)
      weight *= to_real(k + 1) / to_real(q + k + 1) / (stage_times[j] - (k == j ? 0 : stage_times[k]));
    for (size_t i = 0; i < top.size(); ++i)
      top[i] += weight * (stages[j * top.size() + i] - old[i]);
  }
  constexpr double round_off = 1e-12; // Or a constant field, which has no range, would seem rough.
  for (const auto &[first, count, is_hidden] : parts) {
    const Point before = min_and_max(ConstView(old).subspan(first, count)),
                after = min_and_max(ConstView(now).subspan(first, count));
    const double least = parallel::min(std::min(before[0], after[0])),
                 most = parallel::max(std::max(before[1], after[1])),
                 size = parallel::max(max_norm(ConstView(top).subspan(first, count)));
    shares.push_back(size > round_off * std::max(-least, most) ? size / std::max(most - least, size) : 0);
  }
  return shares;
}

void ImplicitStepper::keep_only_solution(State &state, Vector solution) {
  std::erase_if(state.arrays, [](const auto &array) {
    return std::ranges::any_of(
        std::array{"newton.", "extrapolation.", "jacobian.", "consistency.", "mesh.start"},
        [&](const char *owner) { return array.first.starts_with(owner); });
  });
  state.arrays["solution"] = std::move(solution);
}

void ImplicitStepper::exchange(State &state) {
  state.declare("solution", State::Extent::nodal);
  state.declare("jacobian", State::Extent::local);
  state("solution", now);
  newton.exchange(state);
  of_measured.exchange(state);
  state.within("extrapolation.others.", [&] { of_others.exchange(state); });
  const Linearization before = state.restoring() ? point : Linearization();
  state("jacobian.now", point.now);
  state("jacobian.old", point.old);
  state("jacobian.time", point.time);
  state("jacobian.step", point.step);
  state("jacobian.is_rough", point.is_rough);
  if (state.restoring() && parallel::any(point != before)) // All ranks must factor, or none.
    is_factored = false;
}

} // namespace galerkit

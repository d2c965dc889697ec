#include <galerkit/evolution/step_control.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace galerkit {
namespace {

// Differences in time below this are round-off.
double slack(double time, double step) {
  constexpr double of_step = 1e-9, of_time = 8 * machine_epsilon;
  return of_step * step + of_time * time;
}

} // namespace

double intervals_in(double time, double interval) {
  return std::floor((time + slack(time, interval)) / interval);
}

StepControl::StepControl(AdvancingProblem &advanced, const StepSettings &settings)
    : problem(advanced), run(settings), fields(problem), scale(*fields, problem.scalars_with_rate()),
      proposal(run.step) {
  if ((run.tolerance == 0 || problem.order() > 2) && run.damps_ringing && problem.may_ring())
    damper.emplace(problem, run.tolerance, run.end);
}

double StepControl::margin() const {
  constexpr double beyond_round_off = 4 * machine_epsilon;
  return beyond_round_off * (std::abs(run.start) + run.end);
}

double StepControl::before_next_break() const {
  const double clearance = 4 * margin();
  const auto next = std::ranges::upper_bound(run.breaks, time + clearance);
  return next != run.breaks.end() && *next < run.end - clearance ? *next - margin() : infinity;
}

void StepControl::step() {
  const double before_break = before_next_break();
  run.tolerance > 0 ? adaptive_step() : fixed_step();
  ++steps;
  if (time == before_break) {
    origin = time += 2 * margin();
    steps_at_origin = steps;
  }
}

void StepControl::step_until(const std::function<bool(double)> &is_met) {
  constexpr size_t halvings = 32;
  const double from = time;
  State start = snapshot(problem);
  step();
  is_stopped = is_met(time);
  if (!is_stopped)
    return;
  State met = snapshot(problem);
  double before = from;
  for (size_t k = 0; k < halvings; ++k) {
    const double middle = std::midpoint(before, time);
    problem.exchange(start);
    try {
      // As the accepted step was taken, so that the results change smoothly up to it.
      for (const double pieces = run.tolerance > 0 ? 2 : 1;
           const double piece : run.tolerance > 0 ? Vector{0, 1} : Vector{0})
        problem.advance(std::lerp(from, middle, piece / pieces), (middle - from) / pieces);
    } catch (const ComputationError &) {
      break; // A step too short for the mesh. The time is as near as can be told.
    }
    if (!is_met(middle)) {
      before = middle;
      continue;
    }
    time = middle;
    met = snapshot(problem);
  }
  problem.exchange(met);
  origin = time;
  steps_at_origin = steps;
}

void StepControl::fixed_step() {
  const double next = origin + to_real(steps + 1 - steps_at_origin) * run.step,
               tiny = slack(run.end, std::min(run.step, run.end));
  if (const double stop = before_next_break(); stop < next + tiny) {
    damper ? damper->advance(time, stop - time, steps) : problem.advance(time, stop - time);
    time = stop;
    return;
  }
  const bool shortened = next > run.end + tiny;
  const double length = shortened ? run.end - time : run.step;
  damper ? damper->advance(time, length, steps) : problem.advance(time, length);
  time = next > run.end - tiny ? run.end : next;
  if (shortened) {
    origin = time;
    steps_at_origin = steps + 1;
  }
}

double StepControl::error_of_step(double length, State &start) {
  const size_t mesh = problem.mesh_number();
  problem.advance(time, length);
  if (problem.mesh_number() != mesh)
    throw std::logic_error("the plugin changes its mesh within a step, which step control must be able to "
                           "repeat; do it in adapt_mesh()");
  whole_share = max_norm(problem.top_coefficients());
  NodalValues differences = nodal_values(fields);
  problem.exchange(start);
  problem.advance(time, length / 2);
  problem.advance(time + length / 2, length / 2);
  const NodalValues halves = nodal_values(fields);
  for (size_t f = 0; f < halves.size(); ++f)
    add_scaled(differences[f], -1, halves[f]);
  return scale.relative(differences, halves, run.tolerance) / (std::pow(2, problem.order()) - 1);
}

// On the mesh, a jump overshoots for a moment, and may leave a formula's range although the equation's own
// solution does not. Short steps then all fail, while a longer one passes over that moment.
bool StepControl::leap(double stop) {
  constexpr size_t most_leaps = 8;
  constexpr double first_leap = 4; // Times the time so far, which is about how long that moment lasts.
  const double longest = std::min(stop - time, run.longest_step());
  for (double length = first_leap * time; leaps < most_leaps && length > 0 && length <= longest;
       length *= 2) {
    try {
      problem.advance(time, length);
    } catch (const ComputationError &) {
      continue;
    }
    warn("leap",
         fmt::format("no short step from t = {:.3g} stays inside the range of the formulas, as happens "
                     "after a jump, so one of {:.3g} was taken without control of its error; smooth the data "
                     "over a few cells to avoid this",
                     time, length));
    ++leaps;
    time += proposal = length;
    return true;
  }
  return false;
}

// The top coefficient of a polynomial of degree q grows like step^q, and the error like step^(order + 1). So
// the error that was measured carries over to later steps.
bool StepControl::step_without_halving(double stop, State &start) {
  constexpr double room_before_stop = 1.5; // In steps, so that no sliver of a step is left.
  constexpr double least_growth = 0.2;     // If the error falls further, a longer step is due.
  const size_t left = std::exchange(gauged.steps_left, 0), degree = (problem.order() + 1) / 2;
  if (left == 0 || gauged.length > run.longest_step() || time + room_before_stop * gauged.length > stop)
    return false;
  double growth = 0;
  try {
    problem.advance(time, gauged.length);
    const Vector coefficients = problem.top_coefficients();
    for (size_t f = 0; f < coefficients.size(); ++f)
      growth = std::max(growth, coefficients[f] > 0 ? coefficients[f] / gauged.coefficients[f] : 0);
  } catch (const ComputationError &) {
    growth = infinity;
  }
  growth = std::pow(growth, to_real(problem.order() + 1) / to_real(degree));
  if (!(gauged.error * growth <= 1)) {
    problem.exchange(start);
    ++rejected;
    return false;
  }
  time += gauged.length;
  gauged.steps_left = growth > least_growth ? left - 1 : 0;
  return true;
}

void StepControl::adaptive_step() {
  // As shares of the time: a step that gets nowhere, and one that is nearly lost in round-off.
  constexpr double crawling = 1e-6, shortest = 1e-13;
  // Aiming a little short saves rejections. The estimate holds only near the step that gave it.
  constexpr double safety = 0.9, least_factor = 0.2, most_factor = 3.0;
  constexpr double cut_after_failure = 4; // A failed solve gives no estimate to go by.
  // Halving takes three solves for two half steps. So unless the step could grow by a good deal, more steps
  // of that length follow unchecked, and the error is measured once in 16.
  constexpr double worthwhile_growth = 1.25;
  constexpr size_t steps_without_halving = 14;

  State start = snapshot(problem);
  scale.include(nodal_values(fields));
  // Steps land on the frames that the user asked for.
  double stop = run.interval > 0 ? (intervals_in(time, run.interval) + 1) * run.interval : run.end;
  stop = stop > run.end - slack(run.end, run.interval) ? run.end : stop;
  if (const double before_break = before_next_break(); before_break < stop + slack(stop, run.longest_step()))
    stop = before_break;
  if (step_without_halving(stop, start))
    return;
  bool is_out_of_range = false, is_explained = false;
  for (std::string cause;; ++rejected) {
    if (is_out_of_range && proposal < crawling * time && leap(stop))
      return;
    if (proposal < shortest * std::max(time, std::min(run.step, run.end))) {
      const std::string message = fmt::format("the step shrank to {:.3g} and still {}", proposal,
                                              cause.empty() ? "the error asks for less" : cause);
      is_explained ? throw ExplainedError(message) : throw ComputationError(message);
    }
    // The estimate cannot see a change in the data that falls between its times.
    proposal = std::min(proposal, run.longest_step());
    const bool lands = time + proposal >= stop - slack(stop, proposal);
    const double length = lands ? stop - time : std::min(proposal, (stop - time) / 2);
    try {
      const double error = error_of_step(length, start);
      const double fitting = length * std::clamp(safety * std::pow(error, -1 / to_real(problem.order() + 1)),
                                                 least_factor, most_factor);
      // A step that was cut to land says nothing against the longer one.
      proposal = fitting >= length && cause.empty() ? std::max(fitting, proposal) : std::min(fitting, length);
      if (error <= 1) {
        const bool is_repeated = damper && damper->repeat_if_stiff(time, length, steps, whole_share, start);
        gauged = {length / 2, error, problem.top_coefficients(), 0};
        const bool is_settled =
            !is_repeated && !gauged.coefficients.empty() && fitting < worthwhile_growth * length;
        gauged.steps_left = is_settled ? steps_without_halving : 0;
        time = lands ? stop : time + length;
        return;
      }
      cause = "its error is above Time/Tolerance";
      is_out_of_range = is_explained = false;
    } catch (const ComputationError &error) {
      cause = error.what();
      is_out_of_range = dynamic_cast<const RangeError *>(&error) != nullptr;
      is_explained = dynamic_cast<const ExplainedError *>(&error) != nullptr;
      proposal = length / cut_after_failure;
    }
    problem.exchange(start);
  }
}

void StepControl::exchange(State &state) {
  state("run.time", time);
  state("run.steps", steps);
  state("run.rejected", rejected);
  state("run.origin", origin);
  state("run.steps_at_origin", steps_at_origin);
  state("run.proposal", proposal);
  state("run.leaps", leaps);
  state("run.gauged.length", gauged.length);
  state("run.gauged.error", gauged.error);
  state("run.gauged.coefficients", gauged.coefficients);
  state("run.gauged.steps_left", gauged.steps_left);
  scale.exchange(state);
  if (damper)
    damper->exchange(state);
}

} // namespace galerkit

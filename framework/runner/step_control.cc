#include "step_control.h"

#include <galerkit/base/parallel.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace galerkit::runner {
namespace {

// Differences in time below this are round-off.
double slack(double time, double step) { return 1e-9 * step + 8 * machine_epsilon * time; }

} // namespace

double intervals_in(double time, double interval) {
  return std::floor((time + slack(time, interval)) / interval);
}

StepControl::StepControl(AdvancingProblem &advanced, const RunSettings &settings)
    : problem(advanced), run(settings), fields(problem.fields()), proposal(run.step) {}

void StepControl::step() {
  run.tolerance > 0 ? adaptive_step() : fixed_step();
  ++steps;
}

void StepControl::fixed_step() {
  const double next = origin + to_real(steps + 1 - steps_at_origin) * run.step,
               tiny = slack(run.end, std::min(run.step, run.end));
  const bool shortened = next > run.end + tiny;
  problem.advance(time, shortened ? run.end - time : run.step);
  time = next > run.end - tiny ? run.end : next;
  if (shortened) {
    origin = time;
    steps_at_origin = steps + 1;
  }
}

Vector StepControl::nodal_values() const {
  Vector all;
  for (const auto &field : fields)
    for (size_t k = 0; k < field->components; ++k) {
      const Vector values = field->at_nodes(k);
      all.insert(all.end(), values.begin(), values.end());
    }
  return all;
}

double StepControl::error_of_step(double length, State &start) {
  problem.advance(time, length);
  Vector difference = nodal_values();
  problem.exchange(start);
  problem.advance(time, length / 2);
  problem.advance(time + length / 2, length / 2);
  const Vector halves = nodal_values();
  add_scaled(difference, -1, halves);
  const double error = parallel::max(max_norm(difference)) / (std::pow(2, problem.order()) - 1);
  const double size = std::max(peak, parallel::max(max_norm(halves)));
  // A solution that grows from 0 is as wrong, for its size, after any step. The first try sets the scale.
  if (peak == 0 && std::isfinite(size))
    peak = size;
  return error == 0 ? 0 : std::isfinite(size) ? error / (run.tolerance * size) : infinity;
}

void StepControl::adaptive_step() {
  State start;
  problem.exchange(start);
  start.direction = State::Direction::restore;
  peak = std::max(peak, parallel::max(max_norm(nodal_values())));
  // Steps land on the frames that the user asked for.
  double stop = run.interval > 0 ? (intervals_in(time, run.interval) + 1) * run.interval : run.end;
  stop = stop > run.end - slack(run.end, run.interval) ? run.end : stop;
  for (std::string cause;; ++rejected) {
    if (proposal < 1e-13 * std::max(time, std::min(run.step, run.end)))
      throw ComputationError(fmt::format("the step shrank to {:.3g} and still {}", proposal,
                                         cause.empty() ? "the error asks for less" : cause));
    // The estimate cannot see a change in the data that falls between its times.
    proposal = std::min(proposal, run.max_step > 0 ? run.max_step : run.end / 100);
    const bool lands = time + proposal >= stop - slack(stop, proposal);
    const double length = lands ? stop - time : std::min(proposal, (stop - time) / 2);
    try {
      const double error = error_of_step(length, start);
      const double fitting =
          length * std::clamp(0.9 * std::pow(error, -1 / to_real(problem.order() + 1)), 0.2, 3.0);
      // A step that was cut to land says nothing against the longer one.
      proposal = fitting >= length && cause.empty() ? std::max(fitting, proposal) : std::min(fitting, length);
      if (error <= 1) {
        time = lands ? stop : time + length;
        return;
      }
      cause = "its error is above Time/Tolerance";
    } catch (const ComputationError &error) {
      cause = error.what();
      proposal = length / 4;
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
  state("run.peak", peak);
}

} // namespace galerkit::runner

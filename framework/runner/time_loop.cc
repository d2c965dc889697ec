#include "time_loop.h"

#include "console.h"
#include "parameter_text.h"

#include <fmt/core.h>

namespace galerkit::runner {

TimeLoop::TimeLoop(Case &chosen, const OutputFolder &output, const Options &given)
    : problem(dynamic_cast<AdvancingProblem &>(*chosen.problem)), settings(chosen.run), options(given),
      folder(output), fields(problem.fields()), probes(fields, settings.probes), control(problem, settings),
      drifts(problem.balances()), frames(folder, fields) {
  folder.prepare(used_parameters(chosen.parameters));
  history.emplace(folder / "history.csv");
}

void TimeLoop::record() {
  Numbers numbers = problem.numbers();
  append(numbers, probes());
  try {
    require_finite(numbers);
  } catch (const ComputationError &error) {
    throw ComputationError(
        fmt::format("at t = {:.10g}, {}. Try a smaller Time/Step.", control.time, error.what()));
  }
  drifts.record(numbers, control.steps, control.time);
  history->add(control.steps, control.time, numbers);

  const double interval = settings.interval > 0 ? settings.interval : settings.end / 100;
  const bool frame_is_due =
      frames.times.empty() || control.is_done() ||
      intervals_in(control.time, interval) > intervals_in(frames.times.back(), interval);
  if (frame_is_due || history->wants_flush())
    history->flush();
  if (frame_is_due)
    frames.write(control.time);
}

void TimeLoop::write_last_frame() {
  history->flush();
  if (frames.times.back() < control.time)
    frames.write(control.time);
  frames.write_list();
}

void TimeLoop::advance() {
  try {
    control.step();
  } catch (const ComputationError &error) {
    write_last_frame();
    throw ComputationError(
        fmt::format("in the step from t = {:.10g}, {}. {} The last good state is the last frame in {}.",
                    control.time, error.what(),
                    settings.tolerance > 0 ? "The solution may blow up here, or the method be unstable."
                                           : "Try a smaller Time/Step, or set Time/Tolerance to let it "
                                             "adapt; if neither helps, the method may be unstable here.",
                    folder.path.string()));
  }
}

void TimeLoop::run() {
  record();
  Progress progress(control.time, settings.end, options.quiet);
  while (!control.is_done()) {
    advance();
    record();
    progress.show(control.time, control.steps);
  }
  write_last_frame();
}

Numbers TimeLoop::reached() const { return {{"time", control.time}, {"steps", to_real(control.steps)}}; }

Numbers TimeLoop::results() {
  Numbers all = reached();
  if (settings.tolerance > 0)
    all.push_back({"rejected_steps", to_real(control.rejected)});
  append(all, drifts.results());
  return all;
}

} // namespace galerkit::runner

#include "run/time_loop.h"

#include "case/parameter_text.h"
#include "process/console.h"
#include "process/failure.h"

#include <cmath>
#include <galerkit/base/parallel.h>
#include <galerkit/output/distinct_names.h>

#include <fmt/format.h>

namespace galerkit::runner {

namespace {

bool mesh_adapts(const Case &chosen) {
  return dynamic_cast<AdvancingProblem &>(*chosen.problem).mesh_number() > 0;
}

} // namespace

TimeLoop::TimeLoop(Case &to_run, const OutputFolder &output, const Options &given)
    : snapshots(to_run.problem->fields(), mesh_adapts(to_run)),
      movie(to_run.problem->fields(), mesh_adapts(to_run)), chosen(to_run),
      problem(dynamic_cast<AdvancingProblem &>(*to_run.problem)), settings(chosen.run), options(given),
      folder(output), fields(problem), probes(*fields, settings.probes), control(problem, settings),
      drifts(problem.balances(), mesh_adapts(to_run)), frames(folder, *fields),
      stop_when(settings.stop_when) {
  const auto live = [this] {
    State state;
    exchange(state);
    return state;
  };
  if (auto resumption = options.resume ? find_resumption(folder, chosen, options, live()) : std::nullopt) {
    resume(*resumption);
  } else {
    start_afresh(folder, chosen, options);
    history.emplace(folder / "history.csv");
  }
}

void TimeLoop::resume(Resumption &from) {
  exchange(from.state);
  follow_mesh();
  folder.prepare(used_parameters(chosen.parameters), [&](const std::string &file) {
    return frames.holds(file) || file == "history.csv" || chosen.parameters.made_files.contains(file) ||
           file.ends_with(".bin");
  });
  history.emplace(folder / "history.csv", from.history_bytes, from.history_checksum);
  frames.write_list();
  if (const size_t lost = frames.count_lost(); lost > 0)
    warn("lost frames",
         fmt::format("{} earlier frame(s) in {} are missing or empty, and resuming does not make them again",
                     lost, folder.path.string()));
  if (!options.quiet)
    tell(fmt::format("Resuming from t = {:.10g}, step {}.", time(), control.steps));
}

void TimeLoop::follow_mesh() {
  if (!fields.refresh())
    return;
  probes = Probes(*fields, settings.probes);
  frames.show(*fields);
  snapshots.show(*fields);
  movie.show(*fields);
}

void TimeLoop::exchange(State &state) {
  state.declare("run", State::Extent::shared);
  problem.exchange(state);
  control.exchange(state);
  drifts.exchange(state);
  snapshots.exchange(state);
  movie.exchange(state);
  state("run.frames", frames.times);
}

void TimeLoop::write_checkpoint() {
  history->flush(true);
  Checkpoint checkpoint = described_checkpoint(chosen, control.is_done(), &*history);
  exchange(checkpoint.state);
  problem.locate_values(checkpoint.state);
  galerkit::write_checkpoint(folder, checkpoint);
}

void TimeLoop::record() {
  Numbers numbers;
  // The fields are now unfit to show, but what was recorded before is kept.
  const auto at_this_time = [&](const std::exception &error) {
    history->flush();
    frames.write_list();
    return fmt::format("at t = {:.10g}, {}", time(), error.what());
  };
  try {
    numbers = problem.numbers();
    append(numbers, probes());
    require_finite(numbers);
  } catch (const ComputationError &error) {
    throw ComputationError(at_this_time(error) + ". Try a smaller Time/Step.");
  } catch (const InputError &error) {
    throw InputError(error.key, at_this_time(error));
  }
  drifts.record(numbers, control.steps, time());
  history->add(control.steps, time(), numbers);
  last_good = results();
  append(last_good, numbers);

  const auto is_due = [&](const Vector &times, double interval) {
    return times.empty() || control.is_done() ||
           intervals_in(clock(), interval) > intervals_in(times.back() - settings.start, interval);
  };
  if (is_due(snapshots.times, settings.end / settings.default_frames))
    snapshots.record(time());
  const bool frame_is_due = is_due(
      frames.times, settings.interval > 0 ? settings.interval : settings.end / settings.default_frames);
  if (frame_is_due || history->wants_flush())
    history->flush();
  if (!frame_is_due)
    return;
  const Arrays arrays = frames.write(time(), clock());
  constexpr double movie_intervals = 25; // Each picture goes into the report, which is to stay small.
  if (control.is_done())
    movie.record_last(time(), clock(), arrays);
  else if (is_due(movie.times, settings.end / movie_intervals))
    movie.record(time(), clock(), arrays);
}

// This comes after any checkpoint, so a resumed run drops a frame that was written only on stopping.
void TimeLoop::write_last_state() {
  history->close();
  if (has_fields && frames.times.back() < time())
    movie.record_last(time(), clock(), frames.write(time(), clock()));
  frames.write_list();
  if (has_fields)
    snapshots.record(time());
  if (snapshots.times.size() > 1)
    folder.write("surface.vtu", snapshots.surface_file());
  if (has_fields && !control.is_done())
    keep_results_of_fields();
}

void TimeLoop::keep_results_of_fields() {
  last_good = last_good_results();
  try {
    append(last_good, field_results(*fields, clock()));
  } catch (const InputError &) {
    // Exact is not finite here. What has ended the run is the error to report.
  }
  std::erase_if(last_good, [](const NamedNumber &result) { return !std::isfinite(result.value); });
  last_good = with_distinct_names(last_good);
}

// A problem that fails here may have freed the fields of its old mesh, and have none on the new one.
void TimeLoop::adapt_mesh() {
  has_fields = false;
  const auto in_adapting = [&](const std::exception &error) {
    write_last_state();
    return fmt::format("in adapting the mesh at t = {:.10g}, {}. The last frame in {} is of t = {:.10g}.",
                       time(), error.what(), folder.path.string(), frames.times.back());
  };
  try {
    const size_t mesh = problem.mesh_number();
    problem.adapt_mesh(clock());
    if (problem.mesh_number() != mesh)
      drifts.remeshed(problem.numbers());
    follow_mesh();
  } catch (const ComputationError &error) {
    throw ComputationError(in_adapting(error));
  } catch (const InputError &error) {
    throw InputError(error.key, in_adapting(error));
  }
  has_fields = true;
}

bool TimeLoop::is_to_stop(double at_clock) {
  return stop_when &&
         stop_when->is_met(current_results(problem, probes, at_clock), {{"time", settings.start + at_clock}});
}

void TimeLoop::advance() {
  // Not after the step before, so that a run which is extended later does the same as one long run.
  if (control.steps > 0)
    adapt_mesh();
  try {
    with_deferred_errors(
        [&] { stop_when ? control.step_until([&](double at) { return is_to_stop(at); }) : control.step(); });
    follow_mesh();
  } catch (const ExplainedError &error) {
    write_last_state();
    throw ComputationError(
        fmt::format("in the step from t = {:.10g}, {}. The last good state is the last frame in {}.", time(),
                    error.what(), folder.path.string()));
  } catch (const ComputationError &error) {
    write_last_state();
    throw ComputationError(
        fmt::format("in the step from t = {:.10g}, {}. {} The last good state is the last frame in {}.",
                    time(), error.what(),
                    settings.tolerance > 0 ? "The solution may blow up here, or the method be unstable."
                                           : "Try a smaller Time/Step, or set Time/Tolerance to let it "
                                             "adapt; if neither helps, the method may be unstable here.",
                    folder.path.string()));
  } catch (const InputError &) {
    write_last_state();
    throw;
  }
}

void TimeLoop::run() {
  const DeferredSignals deferred;
  if (control.steps == 0)
    record();
  control.is_stopped = is_to_stop(clock());
  if (control.is_stopped && control.steps == 0)
    warn("stop", "the initial values meet Time/Stop when already, so no step was taken");
  // A finished run that is being extended is unfinished again.
  if (control.steps > 0 && !control.is_done())
    write_checkpoint();
  Progress progress(options.quiet);
  const double resumed = time();
  for (Stopwatch since_checkpoint; !control.is_done();) {
    advance();
    record();
    progress.show(time(), control.steps, {settings.start, settings.start + settings.end}, resumed);
    const int signal = DeferredSignals::received();
    if (control.is_done() || signal != 0 ||
        parallel::any(since_checkpoint.seconds() >= settings.checkpoint_interval)) {
      write_checkpoint();
      since_checkpoint = {};
    }
    if (signal != 0 && !control.is_done()) {
      write_last_state();
      throw Interruption(
          signal, fmt::format("Interrupted at t = {:.10g}. Add --resume to go on from the checkpoint in {}.",
                              time(), folder.path.string()));
    }
  }
  write_last_state();
}

Numbers results_of_steps(const StepControl &control, const RunSettings &settings) {
  Numbers all{{"time", settings.start + control.time}, {"steps", to_real(control.steps)}};
  if (settings.tolerance > 0)
    all.push_back({"rejected_steps", to_real(control.rejected)});
  if (settings.stop_when)
    all.push_back({"stopped", control.is_stopped ? 1.0 : 0.0});
  return all;
}

Numbers TimeLoop::results() const {
  Numbers all = results_of_steps(control, settings);
  append(all, drifts.results());
  return all;
}

Numbers TimeLoop::last_good_results() const { return last_good.empty() ? results() : last_good; }

} // namespace galerkit::runner

// The loop that every advancing plugin shares: steps, history, frames, checkpoints and progress.
#pragma once

#include "run/resumption.h"
#include <galerkit/evolution/drifts.h>
#include <galerkit/evolution/step_control.h>

#include <galerkit/output/frames.h>
#include <galerkit/output/results.h>
#include <galerkit/report/snapshots.h>

namespace galerkit::runner {

/// The time, and the counts of the steps.
Numbers results_of_steps(const StepControl &control, const RunSettings &settings);

class TimeLoop {
public:
  /// Makes the folder ready: emptied, or with --resume cut back to its checkpoint.
  TimeLoop(Case &to_run, const OutputFolder &output, const Options &given);

  /// Advances to the end. Before a ComputationError or an Interruption leaves,
  /// the last good state is written.
  void run();
  /// As the problem counts it, from Time/Start.
  double clock() const { return control.time; }
  double time() const { return settings.start + control.time; }
  /// None after a failure in changing the mesh.
  Fields last_fields() const { return has_fields ? *fields : Fields(); }
  /// After an early end: the results of the last step that gave any, with its time.
  Numbers last_good_results() const;
  /// At the end of a completed run.
  Numbers results() const;

  Snapshots snapshots;
  Movie movie;

private:
  void resume(Resumption &from);
  void follow_mesh();
  void adapt_mesh();
  void advance();
  bool is_to_stop(double at_clock);
  void record();
  void exchange(State &state);
  void write_checkpoint();
  void write_last_state();
  void keep_results_of_fields();

  const Case &chosen;
  AdvancingProblem &problem;
  const RunSettings &settings;
  const Options &options;
  const OutputFolder &folder;
  CurrentFields fields;
  Probes probes;
  StepControl control;
  Drifts drifts;
  Frames frames;
  std::optional<History> history;
  std::optional<ResultCondition> stop_when;
  Numbers last_good;
  bool has_fields = true;
};

} // namespace galerkit::runner

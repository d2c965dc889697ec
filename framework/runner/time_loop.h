// The loop that every advancing plugin shares: steps, history, frames and progress.
#pragma once

#include "commands.h"
#include "drifts.h"
#include "step_control.h"

#include <galerkit/output/frames.h>
#include <galerkit/output/history.h>
#include <galerkit/output/results.h>

namespace galerkit::runner {

class TimeLoop {
public:
  TimeLoop(Case &chosen, const OutputFolder &output, const Options &given);

  /// Advances to the end. Before a ComputationError leaves, the last good state is written.
  void run();
  /// The time and steps reached.
  Numbers reached() const;
  /// At the end of a completed run.
  Numbers results();

private:
  void advance();
  void record();
  void write_last_frame();

  AdvancingProblem &problem;
  const RunSettings &settings;
  const Options &options;
  const OutputFolder &folder;
  Fields fields;
  Probes probes;
  StepControl control;
  Drifts drifts;
  Frames frames;
  std::optional<History> history;
};

} // namespace galerkit::runner

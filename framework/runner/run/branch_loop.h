// Follows a branch to its end, with a frame for each point, branch.csv and checkpoints.
#pragma once

#include "run/resumption.h"

#include <galerkit/branch/branch.h>
#include <galerkit/output/frames.h>
#include <galerkit/report/report.h>

namespace galerkit::runner {

class BranchLoop {
public:
  /// Makes the folder ready: emptied, or with --resume cut back to its checkpoint.
  BranchLoop(Case &to_run, const OutputFolder &output, const Options &given);

  /// Before an Interruption leaves, all that was found is written.
  void run();
  /// The diagram, and the solutions at its special points. On all ranks.
  Report pictures();

private:
  void exchange(State &state);
  void write_state();

  const Case &chosen;
  BranchProblem &problem;
  const Options &options;
  const OutputFolder &folder;
  Frames frames;
  bool is_resumed = false;
};

} // namespace galerkit::runner

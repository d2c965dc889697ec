// Whether a run may start over in a folder, and which checkpoint it can go on from.
#pragma once

#include "case/case.h"
#include "commands.h"

#include <galerkit/output/checkpoint.h>
#include <galerkit/output/history.h>

namespace galerkit::runner {

/// Throws an InputError if the folder holds the checkpoint of an unfinished run,
/// unless the options allow discarding it.
void protect_unfinished(const std::filesystem::path &folder, const Options &options);

/// Empties the folder of an earlier run, as far as protect_unfinished() allows.
void start_afresh(const OutputFolder &folder, const Case &chosen, const Options &options);

/// A checkpoint with no state yet, but with what is needed to judge it later. A history must be flushed.
Checkpoint described_checkpoint(const Case &chosen, bool finished, const History *history = nullptr);

struct Resumption {
  State state;
  size_t history_bytes, history_checksum;
};

/// From the newest sound checkpoint, or nothing if there is none. Throws an InputError if it belongs to
/// another problem. Restores the run's warnings. `live` is the state of the run as it was made, which tells
/// the extent of each array.
std::optional<Resumption> find_resumption(const OutputFolder &folder, const Case &chosen,
                                          const Options &options, const State &live);

} // namespace galerkit::runner

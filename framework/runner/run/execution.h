// One run, from a checked case to a filled output folder.
#pragma once

#include "accuracy/search.h"

#include <galerkit/output/folder.h>
#include <galerkit/report/report.h>

namespace galerkit::runner {

struct Outcome {
  Numbers results;
  Report pictures; ///< Of the solution and its history.
};

/// After a failure it writes a summary that says so, and throws. `values` are those that a study has given.
Outcome execute(const Choice &choice, const OutputFolder &folder, const Options &options,
                const std::string &values = "");

/// On one rank alone.
void write_report(const OutputFolder &folder, const Report &report);

} // namespace galerkit::runner

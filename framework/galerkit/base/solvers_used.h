// How the equations of a run were solved, for its summary and report.
// Each solver enters itself when it does work.
#pragma once

#include <set>
#include <string>

namespace galerkit {

struct SolversUsed {
  std::set<std::string> linear;
  std::string fast_path; ///< Empty if none was taken.
};

/// Of the run so far.
SolversUsed &solvers_used();

} // namespace galerkit

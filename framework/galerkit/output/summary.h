// How a run ended, and summary.json, which says so.
#pragma once

#include <galerkit/base/solvers_used.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

struct Summary {
  std::string plugin;
  std::string status = "completed"; ///< Or "failed" or "interrupted"; then `message` says more.
  std::string message;
  Numbers results;
  Names warnings;
  SolversUsed solvers;
};

/// Those of the run so far.
Names current_warnings();

std::string json_text(const Summary &summary);

} // namespace galerkit

// What is kept of a run in order to compare it with another.
#pragma once

#include "case/case.h"

namespace galerkit::runner {

struct Trial {
  /// Of a solved case with these results, at these points.
  Trial(const Case &solved, Numbers reported, const Points &points);

  struct Sampled {
    std::string name;
    bool is_derived;
    std::vector<Sample> samples;
  };

  Numbers results;
  Numbers with_peaks; ///< The same, with the extremes between the nodes.
  std::vector<Sampled> fields;
};

/// Solves a case without writing anything, and gives its results. Its progress is shown after `title`.
Numbers solve_aside(Case &chosen, const std::string &title, bool quiet);

} // namespace galerkit::runner

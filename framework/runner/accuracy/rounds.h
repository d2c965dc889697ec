// The rounds of the search for Accuracy, and what they say of each result.
#pragma once

#include "accuracy/estimate.h"
#include "accuracy/refiner.h"

namespace galerkit::runner {

struct Round {
  Fineness fineness;
  Estimates estimates;
  double unknowns, work; ///< The second is the unknowns times the steps or points.
  bool misses_data;      ///< Whether a formula has a feature that this run and the finer ones may all miss.
};

class Rounds {
public:
  explicit Rounds(double wanted) : accuracy(wanted) {}

  /// Whether the estimate has ceased to fall. Only round-off counts while `is_patient`, since an estimate
  /// does not fall before the mesh begins to resolve the solution.
  bool has_stalled(const Estimate &estimate, bool is_patient) const;
  /// The one that meets most results, and comes nearest with the others.
  const Round &best() const;
  /// Which results of the best round miss the accuracy, and why. Empty if none does.
  std::string verdict(bool has_noise) const;

  std::vector<Round> all;

private:
  const Estimate *earlier(const std::string &name, size_t rounds_ago) const;
  std::string cause_of(const Estimate &estimate, bool has_noise) const;

  double accuracy;
};

} // namespace galerkit::runner

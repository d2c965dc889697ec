// Makes the finer runs of a case, and compares them with it.
#pragma once

#include "accuracy/estimate.h"
#include "accuracy/refiner.h"

namespace galerkit::runner {

class Estimator {
public:
  /// Of a case that is not yet solved.
  Estimator(const Case &given, bool is_quiet);

  /// The runs start from `solved` if it is stationary, so that they find the same one of several solutions.
  /// Throws a ComputationError that says which run failed.
  Estimates estimates_at(const Fineness &fineness, const Trial &base, const Case &solved);
  /// Runs that start from Initial are kept, and not made twice.
  const Trial *known(const Fineness &fineness) const;
  Trial trial_of(const Case &solved, const Numbers &results) const { return {solved, results, points}; }

  const Refiner refiner;

private:
  const Trial &run(const Fineness &fineness, const Case &solved, const std::string &title);

  Yardstick yardstick;
  Points points;
  std::map<Fineness, Trial> trials;
  bool quiet;
};

} // namespace galerkit::runner

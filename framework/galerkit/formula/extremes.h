// Finds where a formula is largest, however narrow the peak. Sampling would miss it, so boxes are bisected
// under the guidance of interval arithmetic.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

struct Interval {
  double low, high;
};

/// A place or a box in three variables, such as x, y and t.
using Place = std::array<double, 3>;
using Ranges = std::array<Interval, 3>;

struct Peak {
  Place place;
  double value;
};

class PeakFinder {
public:
  PeakFinder(Expression formula, const Names &three_variables);

  /// The highest finite value that a search of bounded cost finds in the box, to a percent of its height.
  Peak operator()(const Ranges &box);

private:
  /// Holds the formula's values on the box, up to round-off and poles.
  Interval bounds(const Ranges &box);

  Expressions parts;
  std::vector<std::array<size_t, 3>> arguments; // Places in `parts`; for a variable, its axis.
  std::array<bool, 3> uses{};
  std::vector<Interval> values;
};

} // namespace galerkit

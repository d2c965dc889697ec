// Values and gradients of a space's functions at fixed points, such as probes. Where cells meet, the
// result is the mean over all of them, across a periodic side too.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

class PointValues {
public:
  /// Every rank gives the same points, and gets all the samples.
  PointValues(const Space &space, const Points &points);
  std::vector<Sample> operator()(ConstView nodal) const;

private:
  void add_rows(const Space &space, size_t cell, const Point &unit);

  Combinations rows;         // Three for each time that a point was found in a cell.
  std::vector<size_t> found; // Which point that was.
  Vector cell_counts;
};

} // namespace galerkit

// The structure of a multifrontal LU, after Duff and Reid, "The multifrontal solution of unsymmetric sets of
// linear equations". Unknowns are numbered by their turns. Each part of the dissection has a dense matrix,
//
//   [ A11  A12 ]   its pivots
//   [ A21  A22 ]   its border: the later unknowns that they are coupled to
//
// and leaves the update A22 - A21 A11^-1 A12 to its parent, the front with the first unknown of its border.
#pragma once

#include <galerkit/direct/factors.h>

namespace galerkit {

struct Front {
  size_t size() const { return pivots + border.size(); }

  /// The factors hold [A11; A21] of all fronts and then their A12, so that each half of a solve reads one
  /// stretch of memory. All are by columns.
  size_t place_of(size_t row, size_t column) const {
    return row + (column < pivots ? left_start + column * size() : right_start + (column - pivots) * pivots);
  }

  size_t first = 0, pivots = 0, left_start = 0, right_start = 0;
  std::vector<int> border, in_parent; ///< Ascending. The second has the indices of the first there.
  std::vector<size_t> children;
};

struct Fronts {
  explicit Fronts(const Triplets &matrix);

  std::vector<Front> all;
  size_t entries = 0;                ///< Of the factors.
  std::vector<std::uint32_t> places; ///< Of each triplet among them. Empty if there are too many.
};

} // namespace galerkit

// Where a cell lies in the tree of refinement. A path means the same on every rank and after any remeshing.
#pragma once

#include <compare>
#include <string>

namespace galerkit {

/// deal.II's CellId holds 30 levels, and a run may refine a corner twice as often.
struct CellPath {
  /// Whether the other cell is this one or a part of it.
  bool holds(const CellPath &other) const {
    return coarse == other.coarse && other.children.starts_with(children);
  }
  /// Depth first, so the parts of a cell follow it.
  std::strong_ordering operator<=>(const CellPath &) const = default; // NOLINT(modernize-use-nullptr)

  size_t coarse = 0;
  /// The number of the child taken on each level. A short string needs no allocation.
  std::string children{};
};

} // namespace galerkit

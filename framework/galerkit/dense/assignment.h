// Gives each row a column of its own, so that the sum of their weights is largest.
#pragma once

#include <galerkit/base/numerics.h>

#include <optional>

namespace galerkit {

struct Assignment {
  std::vector<size_t> columns; ///< Of each row.
  /// With these added to the columns, each row has its largest weight in its own column. None is positive.
  Vector shifts;
};

/// The weights are whole numbers, or -infinity for a pair that is not allowed.
/// Nothing if the rows cannot all have a column.
std::optional<Assignment> best_assignment(const std::vector<Vector> &weights);

} // namespace galerkit

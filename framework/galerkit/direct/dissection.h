// An order of elimination with little fill: halve the cells again and again, and take the nodes between two
// halves after those within them. So the interior of each cell goes first, which condenses it.
#pragma once

#include <galerkit/space/field_layout.h>

namespace galerkit {

/// For each place in a vector on the layout. This is for one rank.
struct Dissection {
  explicit Dissection(const FieldLayout &layout);

  std::vector<int> turns; ///< Counted from 0.
  /// The unknowns of one interior, or between two halves, have one number here, and successive turns.
  std::vector<int> parts;
};

} // namespace galerkit

// An order of elimination with little fill: halve the cells again and again, and take the nodes between two
// halves after those within them. So the interior of each cell goes first, which condenses it.
#pragma once

#include <galerkit/space/field_layout.h>

namespace galerkit {

/// For each place in a vector on the layout, its turn, counted from 0. This is for one rank.
std::vector<int> dissection_turns(const FieldLayout &layout);

} // namespace galerkit

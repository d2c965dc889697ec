// A field of an earlier run as a function. The points of each cell give back its polynomial, so no order is
// lost.
#pragma once

#include <galerkit/data/vtu_reader.h>
#include <galerkit/formula/lookup.h>

namespace galerkit {

/// The frame must have pieces. `second_axis` is what formulas call that of a 2D frame.
std::shared_ptr<Lookup> field_of(StoredFrame frame, const std::string &second_axis);

} // namespace galerkit

// A stored field as a function. The points of each cell give back its polynomial, so no order is lost.
#pragma once

#include <galerkit/data/stored_frame.h>
#include <galerkit/formula/lookup.h>

namespace galerkit {

/// The frame must have cells. `second_axis` is what formulas call that of a 2D frame. Two meshes of one
/// curved domain stick out of each other a little, so a cell there has values up to `reach` of its size
/// beyond it.
std::shared_ptr<Lookup> field_of(StoredFrame frame, const std::string &second_axis, double reach = 0.15);

} // namespace galerkit

// How far the gradient of a finite element function is from being continuous.
#pragma once

#include <galerkit/space/field_layout.h>

namespace galerkit {

/// For each of this rank's cells, the squared distance of the gradient at its nodes from the mean over the
/// cells that meet there, as a share of the squared gradient on the whole mesh. The shares sum to nearly 1
/// for a saw-tooth, and to 0 for a function that is constant but for round-off.
Vector gradient_roughness(const std::shared_ptr<const Space> &space, ConstView nodal);

/// False if one of these fields wiggles from cell to cell, and is more than round-off beside the others.
bool is_resolved(const FieldLayout &layout, ConstView values, const std::vector<size_t> &fields);

} // namespace galerkit

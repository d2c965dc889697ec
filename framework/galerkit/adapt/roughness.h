// How far the gradient of a finite element function is from being continuous.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// For each of this rank's cells, the squared distance of the gradient at its nodes from the mean over the
/// cells that meet there, as a share of the squared gradient on the whole mesh. The shares sum to nearly 1
/// for a saw-tooth, and to 0 for a function that is constant but for round-off.
/// Vertices among the `kinks` do not count.
Vector gradient_roughness(const std::shared_ptr<const Space> &space, ConstView nodal,
                          const std::vector<Point> &kinks = {});

/// False if a shown field wiggles from cell to cell, and is more than round-off beside the others.
bool is_resolved(const DiscreteSystem &system, ConstView values);

} // namespace galerkit

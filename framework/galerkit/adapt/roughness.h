// How far the gradient of a finite element function is from being continuous.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

/// For each of this rank's cells, the squared distance of the gradient at its nodes from the mean over the
/// cells that meet there, as a share of the squared gradient on the whole mesh. The shares sum to nearly 1
/// for a saw-tooth, and to 0 for a function that is constant but for round-off.
Vector gradient_roughness(const std::shared_ptr<const Space> &space, ConstView nodal);

} // namespace galerkit

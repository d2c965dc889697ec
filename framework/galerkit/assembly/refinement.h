// Adaptive refinement from an error indicator.
#pragma once

#include <galerkit/mesh/space.h>

namespace galerkit {

/// Refines the cells with the largest indicators, as few as carry `share` of their sum (Doerfler's
/// rule), and gives the space on the new mesh. The old space is void afterwards.
std::shared_ptr<const Space> refined(const Space &space, ConstView indicators, double share);

} // namespace galerkit

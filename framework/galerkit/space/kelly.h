// The error indicator of Kelly, Gago, Zienkiewicz and Babuska, from deal.II.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

/// For each of this rank's cells, the sum over its faces of h/24 times the integral of the squared jump of
/// the normal derivative, summed over the functions. The space must have Lagrange elements on lines or
/// quadrilaterals.
Vector squared_kelly_indicators(const Space &space, const std::vector<Vector> &functions);

} // namespace galerkit

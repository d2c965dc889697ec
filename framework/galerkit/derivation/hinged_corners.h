// Between hinged edges, fourth order is solved as two problems of second order. At an inner corner those have
// another solution than the plate.
#pragma once

#include <galerkit/derivation/pairing.h>
#include <galerkit/derivation/unfolding.h>

namespace galerkit {

/// Refuses such a corner. For a slight one, which may stand for a curve, it gives the text of a warning.
std::string check_hinged_corners(const Unfolding &unfolding, const PairedForm &paired);

} // namespace galerkit

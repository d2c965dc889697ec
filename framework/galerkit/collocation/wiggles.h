// The Legendre polynomial of degree k vanishes at the Gauss points, so the equations hardly see it. Where the
// mesh does not resolve a layer, that polynomial runs on from cell to cell as a saw-tooth.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

/// Warns if a continuous field has such a saw-tooth of a visible size. `round_off` is a height that does not
/// count.
void warn_of_saw_tooth(const std::string &field, const Space &space, ConstView values, double round_off);

} // namespace galerkit

// Scheme 4 with s = 2n defines p_n by (p_n, v_x) = (p_(n+1),x, v_x), equation (24). That leaves p_n
// free to add a constant, and on some meshes also a saw-tooth: the Legendre polynomial of the
// element's degree on each cell. Both are removed here in ways that keep the scheme skew-symmetric.
#pragma once

#include <galerkit/assembly/weak_system.h>

namespace galerkit {

/// Fixes `field` at one node. If there is a saw-tooth w, adds the constraint (p_n,x, w_x) = 0. Its
/// multiplier in (24) does no work, and it says that p_(n-1) has no part along w.
void remove_null_space(WeakSystem &system, size_t field);

} // namespace galerkit

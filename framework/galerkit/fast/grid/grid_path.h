// The fast path for a semilinear step without transport, such as Allen-Cahn or Cahn-Hilliard, on bilinear
// elements on a uniform rectangle. Transforms diagonalize the linear terms and eliminate the second field
// exactly. What remains is a fixed-point iteration with Anderson acceleration, which needs no Jacobian.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/time/fast_path.h>

namespace galerkit {

/// Null for any other system. The path leaves the second field as it was.
std::unique_ptr<FastPath> grid_path(const WeakSystem &system, ConstView start);

} // namespace galerkit

// The fast path for two fields on linear elements in 1D. The quadrature is written out into the expressions,
// which then act on neighbouring nodal values directly, with nothing to gather.
// Cyclic reduction solves the linear systems.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/time/fast_path.h>

namespace galerkit {

/// Null for any other system.
std::unique_ptr<FastPath> line_path(WeakSystem &system, ConstView start);

} // namespace galerkit

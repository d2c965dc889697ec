// The fast path for a linear space-time system whose coefficients do not depend on t. Each strip between two
// sign changes is solved by diagonalizing one axis, and a dense Schur complement on the lines between them
// joins the strips. The system's own residual then corrects the result, until that no longer changes it.
#pragma once

#include <galerkit/assembly/weak_system.h>

namespace galerkit {

/// False if it does not apply, would not pay, or fails to converge. `values` is then as before.
bool solve_by_strips(WeakSystem &system, View values);

} // namespace galerkit

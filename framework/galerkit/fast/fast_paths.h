// The one hook for all tuned code: "can you solve this system quicker?" A fast path knows no scheme and no
// plugin. It reads what it needs from the system's integrand, and a test holds it against the general path.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/time/fast_path.h>

namespace galerkit {

/// For the equations F = 0 at the new values: a stationary system, or one that is tied to its step. `start`
/// tells the size of the solution. If nothing applies, or GALERKIT_GENERAL_PATH is in the environment, the
/// result is null.
std::unique_ptr<FastPath> fast_path_for(WeakSystem &system, ConstView start);

} // namespace galerkit

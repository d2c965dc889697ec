// A field with a zero mean has a Lagrange multiplier,
// which makes up for any imbalance of the data in silence.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// Throws a ComputationError if the multiplier hides that the data admit no solution. Boundary values that
/// pass through 0 at this time have no size, so those of a `nearby_time` count too.
void require_compatible(DiscreteSystem &system, ConstView values, double time, double nearby_time = 0);

} // namespace galerkit

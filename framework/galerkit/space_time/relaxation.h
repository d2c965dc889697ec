// Brings a rough guess near a solution by implicit steps in a pseudo-time s:
//
//   d M u_s + F(u) = 0.
//
// Along each line t - d s = constant this is the equation itself. So a problem with data at the ends of time
// fills in from there, and a periodic one runs through its transient toward a state that attracts.
#pragma once

#include <galerkit/space_time/upwind_system.h>

namespace galerkit {

/// `system` lends its space and its constraints. Throws a ComputationError if the values do not settle.
void relax(const SpaceTimeForm &form, const WeakSystem &system, Vector &values);

} // namespace galerkit

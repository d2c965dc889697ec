// The slowest perturbations of a periodic state. In pseudo-time they grow with its Floquet exponents.
#pragma once

#include <galerkit/space_time/upwind_system.h>

namespace galerkit {

/// For an equation that conserves more than the masses that are held.
ExplainedError periodic_states_in_a_family();

/// Throws that if an exponent is 0 within the error of the mesh, and warns if one of the slowest grows.
void review_periodic_state(const SpaceTimeForm &form, const WeakSystem &system, const Vector &solution);

} // namespace galerkit

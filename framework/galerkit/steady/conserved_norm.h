// A Schroedinger flow conserves the integral of |u|^2. That is no equation to add at rest, since its steady
// states are isolated but for their phase. One with another integral than Initial is just out of reach.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// Whether a nonlinear flow of complex fields alone conserves that integral, which is not 0 in the state.
/// Its Jacobian at rest is then singular by the phase, and that is no fault of the problem.
bool has_free_phase(DiscreteSystem &system, const Vector &state);

/// Warns if a complex field, or all together, conserve that integral, and the two states differ much in it.
void warn_of_lost_norm(DiscreteSystem &system, const Vector &start, const Vector &solution);

} // namespace galerkit

// Where an evolution conserves a mass, its steady states come in a family, one for each mass, and the
// equations at rest are singular. The state that a run can reach is the one with the mass of its start.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// The equations that say how fast a mass changes, whatever the fields are, with what they feed it.
std::map<size_t, DiscreteSystem::Supply> conservation_laws(DiscreteSystem &system);

/// Adds a constraint to `system.held` for each of those. If there is one, the guess gets the boundary values,
/// and the masses that a run from the initial values would have.
void hold_conserved_masses(DiscreteSystem &system, View guess, const std::function<Vector()> &initial_values);

} // namespace galerkit

// Where an evolution conserves a mass, its steady states come in a family, one for each mass, and the
// equations at rest are singular. The state that a run can reach is the one with the mass of its start.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// Adds a constraint to `system.held` for each equation whose terms without a rate sum to 0 over the domain,
/// whatever the fields are. If there is one, the guess gets the boundary values, and the masses that a run
/// from the initial values would have.
void hold_conserved_masses(DiscreteSystem &system, View guess, const std::function<Vector()> &initial_values);

} // namespace galerkit

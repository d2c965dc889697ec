// Where an evolution conserves a mass, its steady states come in a family, one for each mass, and the
// equations at rest are singular. The state that a run can reach is the one with the mass of its start.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// Adds a constraint to `system.held` for each equation whose terms without a rate sum to 0 over the domain,
/// whatever the fields are. The guess then gets the boundary values, as the start of a run would.
void hold_conserved_masses(DiscreteSystem &system, View guess);

} // namespace galerkit

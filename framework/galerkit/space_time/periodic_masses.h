// Where an equation conserves a mass, its periodic states come in a family, one for each mass. The state that
// a run settles to has the mass of its start at the beginning of each period.
#pragma once

#include <galerkit/space_time/upwind_system.h>

namespace galerkit {

/// Those in a mass of which an equation says how fast it changes, whatever the fields are. None unless time
/// is periodic.
Names fields_with_mass(const SpaceTimeForm &form, const WeakSystem &system);

/// Gives the values those masses, and the system a constraint for each. Throws an ExplainedError if the
/// sources of one do not balance over the period.
void hold_periodic_masses(const SpaceTimeForm &form, WeakSystem &system, Vector &values);

} // namespace galerkit

// Solves the equations of the upwind method.
#pragma once

#include <galerkit/space_time/upwind_system.h>

namespace galerkit {

/// Whether the values that a solve starts from are only a guess, or the solution on another space.
enum class Start { rough, near };

/// By Newton's method, and where that fails after relax(). A period of time is relaxed first, since Newton's
/// method is as happy with a state that repels.
void solve_upwind(const SpaceTimeForm &form, WeakSystem &system, const SolverSettings &settings,
                  Vector &values, Start start);

/// The same on another space of the mesh, from the values that are on the system's.
Vector solved_on(const std::shared_ptr<const Space> &space, const SpaceTimeForm &form,
                 const WeakSystem &system, const SolverSettings &settings, ConstView values, Start start);

} // namespace galerkit

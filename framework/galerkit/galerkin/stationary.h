// Solving a weak system at rest.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/method/method.h>

namespace galerkit {

SteadyAids steady_aids_for(WeakSystem &system, ConstView guess);

/// Solves the equations of some fields at the start, which must be linear in them. The other fields stay.
void solve_for_fields(WeakSystem &system, const std::vector<size_t> &fields, Vector &values);

/// For a plugin that makes a whole problem: solve_at_rest() with those aids.
void solve_stationary(WeakSystem &system, std::unique_ptr<LinearSolver> solver,
                      const SolverSettings &settings, Vector &values);

} // namespace galerkit

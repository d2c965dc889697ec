// The question `steady state`: F(0, z, 0) = 0 from Initial, on a mesh that may be refined in cycles.
#pragma once

#include <galerkit/method/method.h>

namespace galerkit {

/// On one mesh, from the guess in `values`, and with the conserved masses of Initial.
void solve_steady_state(MethodOnMesh &method, SolverChoice &solvers, const SolverSettings &settings,
                        Vector &values);
/// Warns if a run in time would keep something that this solution has lost.
void review_steady_state(MethodOnMesh &method, LinearChoice linear_choice, const Vector &solution);

std::unique_ptr<StationaryProblem> steady_state_of(std::unique_ptr<DiscreteMethod> method);

} // namespace galerkit

// Solves F(0, z, 0) = 0, from a first guess that may be rough.
#pragma once

#include <galerkit/method/method.h>

namespace galerkit {

/// `values` holds the guess, which need not have the boundary values. Tries a fast path, and then Newton's
/// method in four ways: with a line search, with the boundary values brought in by a linear solve, with full
/// steps, and with the boundary values spread over the domain.
void solve_at_rest(DiscreteSystem &system, std::unique_ptr<LinearSolver> solver,
                   const SolverSettings &settings, const SteadyAids &aids, Vector &values);

} // namespace galerkit

// Solves a weak system without time, from a first guess that may be rough.
#pragma once

#include <galerkit/algebra/newton.h>
#include <galerkit/assembly/weak_system.h>

namespace galerkit {

/// `values` holds the guess, which need not have the boundary values. Tries a fast path, and then Newton's
/// method in four ways: with a line search, with the boundary values brought in by a linear solve, with full
/// steps, and with the boundary values spread over the domain.
void solve_stationary(WeakSystem &system, std::unique_ptr<LinearSolver> solver,
                      const SolverSettings &settings, Vector &values);

} // namespace galerkit

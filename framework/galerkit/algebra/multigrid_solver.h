// GMRES with algebraic multigrid from Trilinos ML, whose cost grows in proportion to the unknowns. Where
// it does not converge, as on a matrix that is far from definite, a direct solve takes over.
#pragma once

#include <galerkit/algebra/linear_solver.h>

namespace galerkit {

/// For one field with a matrix like M + K, or for two with the Cahn-Hilliard blocks [H, -M; M, A], where M
/// is a mass matrix, A a stiffness matrix and H the sum of both kinds. Raises `most_iterations` to the
/// largest count that a solve has needed.
std::unique_ptr<LinearSolver> multigrid_solver(size_t &most_iterations);

} // namespace galerkit

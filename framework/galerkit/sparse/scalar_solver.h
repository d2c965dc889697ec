// Solves a matrix in which some fields are scalars. Their rows and columns are dense, so they become the
// borders of the sparse part. That part may be singular where the whole is not: a front can be shifted until
// the equation for its speed holds it in place.
#pragma once

#include <galerkit/sparse/linear_constraints.h>

namespace galerkit {

/// The scalars may be anywhere among the fields, as they are in a tiled matrix. `of_sparse_part` sees none.
std::unique_ptr<LinearSolver> with_scalar_borders(std::unique_ptr<LinearSolver> of_sparse_part);

/// If the solver is such a one, it takes the constraints as further borders. Round it they would not be safe:
/// the equation of a scalar may hold a null vector at 0 just where a constraint has its pin.
bool joins_scalar_borders(LinearSolver &solver, const std::vector<LinearConstraint> &constraints,
                          size_t fields_per_tile);

} // namespace galerkit

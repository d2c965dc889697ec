// Solves a matrix in which some fields are scalars. Their rows and columns are dense, so they become the
// borders of the sparse part. That part may be singular where the whole is not: a front can be shifted until
// the equation for its speed holds it in place.
#pragma once

#include <galerkit/sparse/linear_solver.h>

namespace galerkit {

/// The scalars may be anywhere among the fields, as they are in a tiled matrix. `of_sparse_part` sees none.
std::unique_ptr<LinearSolver> with_scalar_borders(std::unique_ptr<LinearSolver> of_sparse_part);

} // namespace galerkit

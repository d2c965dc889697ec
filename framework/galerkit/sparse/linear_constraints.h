// Settles what the equations leave free, such as the constant in a pressure,
// with a Lagrange multiplier for each constraint.
#pragma once

#include <galerkit/sparse/bordered_solver.h>

namespace galerkit {

/// Every update keeps row^T x as it is. The multiplier acts along the column.
struct LinearConstraint {
  Border border;
  Pin pin;
};

/// A solver for which the constraints hold in each tile of `fields_per_tile` fields.
std::unique_ptr<LinearSolver> with_constraints(std::unique_ptr<LinearSolver> inner,
                                               std::vector<LinearConstraint> constraints,
                                               size_t fields_per_tile);

} // namespace galerkit

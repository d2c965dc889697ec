// Fields that the equations fix only up to a constant.
#pragma once

#include <galerkit/algebra/linear_solver.h>

namespace galerkit {

struct MeanConstraint {
  size_t field;
  Vector integrals;    ///< Of each shape, at the owned nodes.
  Index free_node = 0; ///< One at which the part that the equations leave free does not vanish.
};

/// Solves [A, c; c^T, 0] with a Lagrange multiplier for each constraint c, in each tile of `fields_per_tile`
/// fields. The inner solver gets a regular matrix of A's own pattern.
std::unique_ptr<LinearSolver> with_zero_means(std::unique_ptr<LinearSolver> inner,
                                              std::vector<MeanConstraint> constraints,
                                              size_t fields_per_tile);

} // namespace galerkit

// Where a turn of the direction meets the first or the last time, the solution of sigma u_t = kappa u_xx
// behaves like sqrt(x) and t^(1/6), and a uniform mesh leaves an error of the order of h everywhere.
// Geometric layers of cells remove it.
#pragma once

#include <galerkit/mesh/mesh.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

/// The factors of one equation along the first and the last time, with its data in place of the fields. The
/// sign of sigma is the direction.
struct CornerFactors {
  std::array<Expression, 2> sigma, kappa;
};

/// Adds vertices at the sign changes, and layers toward them, the walls and both ends in time. No vertex
/// moves.
void grade_corners(const std::vector<CornerFactors> &equations, Box &box);

/// Declares Mesh/Grade corners.
void declare_corner_grading(Parameters &parameters, std::optional<bool> &is_wanted);
/// What `automatic` means for it.
bool grades_corners_by_default(const Parameters &parameters);

} // namespace galerkit

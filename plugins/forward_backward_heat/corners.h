// Where a sign change of sigma meets the first or the last time, phi behaves like sqrt(x) and t^(1/6), and a
// uniform mesh leaves an error of the order of h everywhere. Geometric layers of cells remove it.
#pragma once

#include "equation.h"

namespace galerkit::forward_backward {

/// Adds vertices at the sign changes, and layers toward them, the walls and both ends in time.
/// No vertex moves.
void grade_corners(const Equation &equation, Box &box);

} // namespace galerkit::forward_backward

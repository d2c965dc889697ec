// A solid or a creeping flow that can turn as a whole. Curved cells do not hold a rotation exactly, so its
// matrix is not quite singular, and only the geometry tells.
#pragma once

#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

/// For a form at rest that has its conditions: why it is singular, or nothing.
std::string free_rotation(const VariationalProblem &form);

} // namespace galerkit

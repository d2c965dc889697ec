// At an eigenvalue the equation has no solution, but the discrete eigenvalue lies a little to one side. So
// the matrix is regular, and gives a huge solution that only tells how fine the mesh is.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

/// Warns if the error of the mesh in the leading terms, small as it is, changes the solution by much of its
/// size. `equations` holds the Jacobian at the solution.
void warn_if_nearly_singular(WeakSystem &system, SchemeEquations &equations, const Vector &solution);

/// Its last step. `leading` has the leading terms of the `fields` alone. Those hold so many `derivatives` of
/// the test functions.
void warn_of_large_response(const WeakSystem &system, DiscreteSystem &leading, SchemeEquations &equations,
                            const Vector &solution, const std::vector<size_t> &fields, size_t derivatives);

} // namespace galerkit

// Whatever an evolution conserves gives its linearization the eigenvalue 0. A mesh may shift that a little.
// The matrix is then regular, and Newton's method takes from the start what a run in time would keep.
#pragma once

#include <galerkit/method/method.h>

namespace galerkit {

/// Warns if the solution differs from Initial by a mode whose eigenvalue is 0 within the error of the mesh.
void warn_of_neutral_mode(MethodOnMesh &method, LinearChoice linear_choice, const Vector &solution);

} // namespace galerkit

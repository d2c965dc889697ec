// The steady state whose stability is asked for.
#pragma once

#include <galerkit/method/method.h>

namespace galerkit {

/// From the guess in `values`. One that solves the equations already is kept, so that it may be one of a
/// family.
void find_base_state(MethodOnMesh &method, const MethodSettings &settings, Vector &values);

} // namespace galerkit

// The question `steady state`: F(0, z, 0) = 0 from Initial, on a mesh that may be refined in cycles.
#pragma once

#include <galerkit/method/method.h>

namespace galerkit {

std::unique_ptr<StationaryProblem> steady_state_of(std::unique_ptr<DiscreteMethod> method);

} // namespace galerkit

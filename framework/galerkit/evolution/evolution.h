// The question `evolution`: the one problem in time of every method. It steps, keeps the fields without a
// rate consistent, follows the solution with the mesh, and hands over its state.
#pragma once

#include <galerkit/evolution/step_control.h>
#include <galerkit/method/method.h>

namespace galerkit {

std::unique_ptr<AdvancingProblem> evolution_of(std::unique_ptr<DiscreteMethod> method,
                                               const StepSettings &steps);

} // namespace galerkit

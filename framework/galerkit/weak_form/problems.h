// The stationary and the advancing problem of a formulation. The plugin supplies the settings and the hooks.
#pragma once

#include <galerkit/weak_form/weak_form.h>

namespace galerkit {

std::unique_ptr<StationaryProblem> stationary_problem(WeakForm &plugin, Formulation formulation,
                                                      Parameters &parameters);
std::unique_ptr<AdvancingProblem> advancing_problem(WeakForm &plugin, Formulation formulation,
                                                    Parameters &parameters);

} // namespace galerkit

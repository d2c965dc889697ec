// How the plugin pde of the second release makes its problem. New code derives from MethodPlugin.
#pragma once

#include <galerkit/weak_form/weak_form.h>

namespace galerkit {

std::unique_ptr<StationaryProblem> stationary_problem(WeakForm &plugin, VariationalProblem problem,
                                                      Parameters &parameters);
std::unique_ptr<AdvancingProblem> advancing_problem(WeakForm &plugin, VariationalProblem problem,
                                                    Parameters &parameters);

} // namespace galerkit

// The advancing problem of a flow: its scheme, its solver, and what it checks of the mobility.
#pragma once

#include <galerkit/algebra/newton.h>
#include <galerkit/energy/gradient_flow.h>
#include <galerkit/mesh/space.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

/// `data` must be complete, and the flow must have its source. `order` is that in time, and `levels`
/// Mesh/Adaptive levels.
std::unique_ptr<AdvancingProblem> make_energy_problem(const GradientFlow &flow, size_t order, size_t levels,
                                                      const std::shared_ptr<const Space> &space,
                                                      const EquationData &data, const SolverSettings &solver);

} // namespace galerkit

// The advancing problem of a flow: its scheme, its solver, and what it checks of the mobility.
#pragma once

#include <galerkit/algebra/linear_solver.h>
#include <galerkit/algebra/newton.h>
#include <galerkit/assembly/refinement.h>
#include <galerkit/energy/gradient_flow.h>
#include <galerkit/mesh/space.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

struct EnergySettings {
  size_t order = 2; ///< In time.
  Adaptivity adaptivity;
  SolverSettings solver;
  LinearChoice linear = LinearChoice::automatic;
};

/// `data` must be complete, and the flow must have its source.
std::unique_ptr<AdvancingProblem> make_energy_problem(const GradientFlow &flow,
                                                      const EnergySettings &settings,
                                                      const std::shared_ptr<const Space> &space,
                                                      const EquationData &data);

} // namespace galerkit

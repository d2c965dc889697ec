// The advancing problem of an energy model: its scheme, its energy and mass, and the laws they obey.
#pragma once

#include <galerkit/algebra/newton.h>
#include <galerkit/energy/model.h>
#include <galerkit/mesh/space.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

/// `data` must be complete, with any manufactured source derived.
std::unique_ptr<AdvancingProblem> make_energy_problem(const EnergyModel &model,
                                                      const std::shared_ptr<const Space> &space,
                                                      const EquationData &data, const SolverSettings &solver);

} // namespace galerkit

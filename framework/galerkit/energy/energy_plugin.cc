#include <galerkit/energy/energy_plugin.h>

#include <galerkit/energy/energy_problem.h>
#include <galerkit/formula/noise.h>

namespace galerkit {

void EnergyPlugin::declare(Parameters &parameters) {
  const bool on_ring = is_always_conservative();
  mesh.declare(parameters, on_ring ? MeshSettings::Kind::line : MeshSettings::Kind::line_or_plane);
  if (on_ring) {
    parameters["Mesh/Periodic"].by_default("x");
    data.space_time = {"x", "t"};
  } else {
    data.declare_dirichlet(parameters);
  }
  data.declare_initial(parameters, "0.1*cos(2*pi*x)");
  data.declare_exact(parameters);
  data.declare_source(parameters);
  solver.declare(parameters);
  declare_model(parameters);
}

std::unique_ptr<AdvancingProblem> EnergyPlugin::make(Parameters &parameters) {
  EnergyModel chosen = model(parameters);
  if (chosen.flow != Flow::dissipative && !chosen.mobility.constant())
    throw InputError(chosen.mobility.key,
                     "only a dissipative flow keeps its law with a mobility that varies; give a constant");
  const auto space = mesh.make_space(parameters, chosen.fields().size());
  if (chosen.flow == Flow::conservative && space->dimension() == 2)
    throw InputError(
        "Equation/Flow",
        "a conservative flow has an odd derivative in x and no meaning in 2D; use a 1D mesh or another flow");
  if (chosen.flow == Flow::conservative && !space->mesh->periodic[0])
    throw InputError("Mesh/Periodic", "a conservative flow is of odd order, so equal conditions at both ends "
                                      "do not pose it; set Periodic = x");
  for (Formula *formula : {&chosen.energy, &chosen.mobility})
    *formula = {placed_in(space->region(), *formula), formula->key};
  data.first_step = parameters.number("Time/Step");
  data.complete(chosen.components().size(), chosen.is_complex());
  data.manufacture([&](const Formulas &u) { return manufactured_source(chosen, space->dimension(), u); });
  for (auto &source : data.source)
    source = {placed_in(space->region(), source), source.key};
  return make_energy_problem(chosen, space, data, solver);
}

} // namespace galerkit

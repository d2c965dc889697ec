#include <galerkit/energy/energy_plugin.h>

#include <galerkit/typed/conditions.h>

#include <fmt/format.h>

namespace galerkit {

Vocabulary EnergyPlugin::words_of_fields() const {
  std::map<std::string, Expression> known;
  Vocabulary words;
  for (const auto &field : field_names) {
    for (const char *pattern :
         {"@", "@_x", "@_y", "@_xx", "@_yy", "@_real", "@_imag", "abs2_@", "abs2_grad_@"})
      known[replaced(pattern, "@", field)] = variable(replaced(pattern, "@", field));
    known[field + "_t"] = FieldSymbol(field).t;
  }
  words.name = [known](const std::string &name) {
    return known.contains(name) ? std::optional(known.at(name)) : std::nullopt;
  };
  words.operators["laplace"] = {1, [this](const Expressions &of) {
                                  if (!contains(field_names, of[0]->name))
                                    throw InputError("here laplace(...) takes the name of a field");
                                  return FieldSymbol(of[0]->name).xx + FieldSymbol(of[0]->name).yy;
                                }};
  return words;
}

Pattern<Formula> EnergyPlugin::formula_in_fields() const {
  return {"a formula in the fields, x, y and t", [this](Reading &reading) {
            Names variables;
            for (const auto &field : field_names)
              variables.insert(variables.end(), {field, field + "_x", field + "_y", "abs2_" + field});
            variables.insert(variables.end(), {"abs2_grad", "x", "y", "t"});
            return reading.formula(reading.text, variables, words_of_fields());
          }};
}

void EnergyPlugin::declare_boundary_energy(Parameters &parameters) {
  const Pattern<std::vector<BoundaryEnergy>> pattern{
      "a list such as left: 0.05*u; top, right: u^2", [this](Reading &reading) {
        std::vector<BoundaryEnergy> entries;
        for (const auto &[sides, density] : side_entries(reading, "left: 0.05*u"))
          entries.push_back({sides, reading.part(formula_in_fields(), density)});
        return entries;
      }};
  parameters.add("Boundary/Energy", boundary_energies, pattern,
                 "Densities on sides, as for wetting. They are part of the energy, and its law holds.");
}

void EnergyPlugin::declare(Parameters &parameters) {
  const bool on_ring = is_always_conservative();
  mesh.declare(parameters, on_ring ? MeshSettings::Kind::line : MeshSettings::Kind::line_or_plane);
  parameters.add("Time/Order", settings.order, integer(2, 8), "2, 4, 6 or 8. The law holds at each.")
      .by_default("2");
  declare_fields(parameters);
  if (on_ring) {
    parameters["Mesh/Periodic"].by_default("x");
    data.space_time = {"x", "t"};
  } else {
    data.declare_dirichlet(parameters);
    declare_boundary_energy(parameters);
  }
  data.declare_initial(parameters, "0.1*cos(2*pi*x)");
  data.declare_exact(parameters);
  data.words_of_source = [this] { return words_of_fields(); };
  data.declare_source(parameters);
  parameters["Equation/Source"].help += " It may use the fields.";
  settings.solver.declare(parameters);
  declare_model(parameters);
  mesh.declare_geometry(parameters);
  settings.adaptivity.declare_cycles(parameters);
  settings.adaptivity.declare_levels(parameters);
  if (!on_ring)
    declare_linear_choice(parameters, settings.linear_choice);
}

std::unique_ptr<DiscreteMethod> EnergyPlugin::make_method(Parameters &parameters, Question question) {
  const bool evolves = question == Question::evolution;
  if (!evolves)
    require_steady_data(parameters, data, false);
  if (settings.order % 2 == 1)
    throw InputError("Time/Order",
                     "the schemes that keep an energy law have an even order; give 2, 4, 6 or 8");
  EnergyModel chosen = model(parameters);
  if (chosen.initial_rate.empty())
    chosen.initial_rate = data.initial_rate;
  if (!evolves)
    chosen.initial_rate = Formulas(std::max<size_t>(chosen.fields.size(), 1));
  size_t unknowns = chosen.fields.empty() ? 1 + chosen.order : 0;
  for (const auto &field : chosen.fields)
    unknowns += 1 + field.order;
  unknowns *= chosen.flow == Flow::schroedinger || chosen.flow == Flow::wave ? 2 : 1;
  for (const auto &jet : jet_variables(chosen.energy))
    unknowns += jet.x == 2 ? 2 : 0; // A Laplacian and its moment.
  const auto space = mesh.make_space(parameters, evolves ? unknowns * settings.order / 2 : unknowns);
  GradientFlow flow(chosen, boundary_energies, *space->mesh);
  data.first_step = parameters.number("Time/Step");
  data.complete(flow.components().size(), flow.is_complex());
  data.manufacture([&](const Formulas &u) { return flow.manufactured_source(u); });
  flow.set_source(data.source);
  settings.adaptivity.check(parameters, *space->mesh, evolves);
  return energy_method(flow, settings, space, data, question);
}

} // namespace galerkit

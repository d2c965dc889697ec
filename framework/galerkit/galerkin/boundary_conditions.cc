#include <galerkit/galerkin/boundary_conditions.h>

#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <algorithm>

namespace galerkit {

std::vector<SideReport> add_conditions(VariationalProblem &form,
                                       const std::vector<RealCondition> &conditions) {
  const Mesh &mesh = *form.mesh;
  const auto choices = choices_by_side(conditions, mesh.named_sides());
  std::multimap<size_t, BoundaryValue> by_entry; // Where two sides meet, the later entry counts.
  std::string description;
  std::vector<SideReport> reports;
  for (size_t id = 0; id < mesh.side_names.size(); ++id) {
    if (mesh.side_names[id].empty())
      continue;
    const auto &here = choices[id].front();
    if (id >= mesh.first_inner_id && here.empty())
      continue;
    const SideConditions side = first_that_fits(form, id, choices[id]);
    if (id >= mesh.first_inner_id && side.values.size() < here.size())
      throw InputError(conditions_key,
                       mesh.name_of_side(id) + " lies inside the domain, where only values can be given");
    if (id < mesh.first_inner_id)
      reports.push_back(side.report());
    BoundaryPart where(mesh.side_names.size());
    where[id] = true;
    for (const auto &[field, value, is_slope, entry] : side.values)
      by_entry.emplace(entry, BoundaryValue{field, where, {value, conditions_key}, is_slope});
    description += "  " + side.description();
    for (const auto &term : form.boundary_integrals)
      description += term.where[id] ? ",  but for the boundary term " + printed(term.integrand) : "";
    description += "\n";
    if (side.integrand.constant() != 0.0)
      form.boundary_integrals.push_back({where, side.integrand});
  }
  for (const auto &entry : by_entry)
    form.boundary_values.push_back(entry.second);
  form.description += description.empty() ? "" : "Conditions:\n" + description;
  return reports;
}

std::string describe_integrand(const VariationalProblem &form) {
  std::string text = "Weak form: the integral of each line vanishes.\n";
  const Expression integrand = form.mesh->region.dimension == 1 ? on_a_line(form.integrand) : form.integrand;
  for (const auto &field : form.names()) {
    Expression terms = 0;
    for (const Slot slot : slots_in(2)) {
      const Expression test = derivative_of(test_name(field), slot);
      terms += derivative(integrand, test->name) * test;
    }
    if (const Expression stored = derivative(form.stored, test_name(field)); stored.constant() != 0.0)
      terms = with_operator("dt", {stored}) * test_function(field) + terms;
    text += "  " + printed(terms) + "\n";
  }
  return text;
}

} // namespace galerkit

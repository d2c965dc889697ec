#include <galerkit/galerkin/boundary_conditions.h>

#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>
#include <galerkit/galerkin/thin_places.h>

#include <algorithm>
#include <fmt/format.h>

namespace galerkit {

namespace {

void require_fit_for_place(const SideConditions &side, const Mesh &mesh, size_t id, size_t condition_count) {
  const bool has_only_values = side.values.size() == condition_count &&
                               std::ranges::none_of(side.values, needs_normal, &SideConditions::Value::value);
  if (id >= mesh.first_inner_id && !has_only_values)
    throw InputError(conditions_key,
                     mesh.name_of_side(id) + " lies inside the domain, where only values can be given");
  if (mesh.is_axis(id) && !is_zero(side.integrand))
    throw InputError(
        conditions_key,
        "the axis has no area, so no flux passes it; remove its condition, or for a source there use delta");
}

// Where two sides meet, the later entry counts.
using ValuesByEntry = std::multimap<size_t, BoundaryValue>;

void add_side(VariationalProblem &form, const SideConditions &side, const BoundaryPart &where,
              ValuesByEntry &values) {
  for (const auto &[field, value, is_slope, entry] : side.values)
    if (needs_normal(value))
      form.side_constraints.push_back({where, {field}, variable(form.unknowns[field].name) - value});
    else
      values.emplace(entry, BoundaryValue{field, where, {value, conditions_key}, is_slope});
  Expression integrand = side.integrand;
  for (const auto &both : side.combinations) {
    form.side_constraints.push_back(both.constraint(where));
    integrand += both.integrand();
  }
  if (integrand.constant() != 0.0)
    form.boundary_integrals.push_back({where, integrand});
}

} // namespace

std::vector<SideReport> add_conditions(VariationalProblem &form,
                                       const std::vector<RealCondition> &conditions) {
  const Mesh &mesh = *form.mesh;
  const ValuesAtPoints at_points(form, conditions);
  NamedSides sides = mesh.named_sides();
  sides.points = at_points.names;
  auto choices = choices_by_side(conditions, sides);
  ValuesByEntry by_entry;
  std::string description;
  std::vector<SideReport> reports;
  for (size_t id = 0; id < mesh.side_names.size(); ++id) {
    if (mesh.side_names[id].empty() || (id >= mesh.first_inner_id && choices[id].front().empty()))
      continue;
    for (size_t k = 0; mesh.is_axis(id) && k < choices[id].size(); ++k)
      add_regularity(form, choices[id][k]);
    const SideConditions side = first_that_fits(form, id, choices[id]);
    require_fit_for_place(side, mesh, id, choices[id].front().size());
    if (id < mesh.first_inner_id)
      reports.push_back(side.report());
    description += "  " + side.description();
    for (const auto &term : form.boundary_integrals)
      description += term.where[id] ? ",  but for the boundary term " + printed(term.integrand) : "";
    description += "\n";
    BoundaryPart where(mesh.side_names.size());
    where[id] = true;
    add_side(form, side, where, by_entry);
  }
  for (const auto &entry : by_entry)
    form.boundary_values.push_back(entry.second);
  for (const auto &given : at_points.values) {
    form.boundary_values.push_back(given);
    description += fmt::format("  at {}: {} = {}\n", mesh.region.describe(given.vertex.value_or(Point())),
                               form.unknowns[given.field].name, printed(given.value));
  }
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

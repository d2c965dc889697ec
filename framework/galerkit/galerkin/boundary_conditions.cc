#include <galerkit/galerkin/boundary_conditions.h>

#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <algorithm>

namespace galerkit {
namespace {

BoundaryPart part_of(const Mesh &mesh, const TypedCondition &condition) {
  return mesh.sides(condition.sides, conditions_key);
}

Names fields_named_in(const TypedCondition &condition) {
  Names fields;
  for (const auto &jet : jet_variables(condition.tree))
    fields.push_back(jet.function);
  for (const Expression u_n : symbols_in(condition.tree, SymbolRole::normal_derivative))
    fields.push_back(field_behind(u_n->name));
  return fields;
}

bool may_replace(const Mesh &mesh, const TypedCondition &later, const TypedCondition &earlier) {
  const BoundaryPart narrow = part_of(mesh, later), wide = part_of(mesh, earlier);
  const Names fields = fields_named_in(earlier);
  return later.entry > earlier.entry && narrow != wide &&
         std::ranges::equal(narrow, wide, std::less_equal()) &&
         std::ranges::any_of(fields_named_in(later),
                             [&](const std::string &field) { return contains(fields, field); });
}

// With all conditions, or else without one that a later entry may replace, or else without all such.
SideConditions fitted(const VariationalProblem &form, size_t id,
                      const std::vector<RealCondition> &conditions) {
  using Dropped = std::vector<const TypedCondition *>;
  std::vector<Dropped> attempts{{}};
  Dropped replaceable;
  for (const auto &earlier : conditions)
    if (std::ranges::any_of(conditions, [&](const auto &later) {
          return may_replace(*form.mesh, *later.typed, *earlier.typed);
        }))
      attempts.push_back({replaceable.emplace_back(earlier.typed)});
  attempts.push_back(replaceable);
  for (size_t k = 0;; ++k) {
    auto kept = conditions;
    std::erase_if(kept, [&](const RealCondition &condition) {
      return std::ranges::count(attempts[k], condition.typed) > 0;
    });
    try {
      return {form, id, kept};
    } catch (const Mismatch &) {
      if (k + 1 == attempts.size())
        throw;
    }
  }
}

} // namespace

void add_conditions(VariationalProblem &form, const std::vector<RealCondition> &conditions) {
  const Mesh &mesh = *form.mesh;
  for (const auto &condition : conditions)
    part_of(mesh, *condition.typed);             // Refuses a side that is not there.
  std::multimap<size_t, BoundaryValue> by_entry; // Where two sides meet, the later entry counts.
  std::string description;
  for (size_t id = 0; id < mesh.side_names.size(); ++id) {
    if (mesh.side_names[id].empty())
      continue;
    auto here = conditions;
    std::erase_if(here, [&](const RealCondition &condition) { return !part_of(mesh, *condition.typed)[id]; });
    if (id >= mesh.first_inner_id && here.empty())
      continue;
    const SideConditions side = fitted(form, id, here);
    if (id >= mesh.first_inner_id && side.values.size() < here.size())
      throw InputError(conditions_key,
                       mesh.name_of_side(id) + " lies inside the domain, where only values can be given");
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
    text += "  " + printed(terms) + "\n";
  }
  return text;
}

} // namespace galerkit

#include <galerkit/system/discrete_system.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/jets.h>
#include <galerkit/system/step_equations.h>

#include <numeric>

namespace galerkit {

void TimeStructure::include(const TimeStructure &of_terms) {
  for (size_t k = 0; k < field_has_rate.size(); ++k) {
    field_has_rate[k] = field_has_rate[k] || of_terms.field_has_rate[k];
    equation_has_rate[k] = equation_has_rate[k] || of_terms.equation_has_rate[k];
  }
  has_constant_mass = has_constant_mass && of_terms.has_constant_mass;
  is_tied_to_step = is_tied_to_step || of_terms.is_tied_to_step;
}

DiscreteSystem::DiscreteSystem(Names field_names, FieldLayout of_fields)
    : names(std::move(field_names)), layout(std::move(of_fields)),
      dirichlet(layout), structure{std::vector<bool>(names.size()), std::vector<bool>(names.size())},
      zero(layout) {
  GALERKIT_ASSERT(names.size() == layout.fields(), "a name for each field");
}

std::vector<Part> DiscreteSystem::parts() const {
  std::vector<Part> all = parts_of(layout);
  for (size_t k = shown_fields; k < all.size(); ++k)
    all[k].is_hidden = true;
  return all;
}

void DiscreteSystem::constrain(View values, double time) {
  GALERKIT_ASSERT(values.size() == layout.size(), "a vector on the layout");
  for (const auto &[border, pin] : zero_means) {
    const View part = layout.field(values, pin.field);
    const Vector one = layout.space(pin.field).interpolate(Formula(1)), &of_shapes = border.row.values;
    add_scaled(part, -parallel::sum(dot(of_shapes, part)) / parallel::sum(dot(of_shapes, one)), one);
  }
  dirichlet.impose(values, time);
}

std::unique_ptr<LinearSolver> DiscreteSystem::constrained(std::unique_ptr<LinearSolver> solver) const {
  std::vector<LinearConstraint> all = zero_means;
  all.insert(all.end(), held.begin(), held.end());
  return with_constraints(std::move(solver), std::move(all), names.size());
}

std::vector<size_t> DiscreteSystem::fields_with_multiplier() const {
  std::vector<size_t> fields;
  for (const auto *constraints : {&zero_means, &held})
    for (const auto &constraint : *constraints)
      fields.push_back(constraint.pin.field);
  return fields;
}

void DiscreteSystem::set_storage(std::unique_ptr<DiscreteSystem> G, const Expressions &by_equation) {
  storage = std::move(G);
  structure.has_storage = true;
  structure.has_constant_mass = false;
  for (size_t k = 0; k < by_equation.size(); ++k)
    for (const auto &jet : jet_variables(by_equation[k]))
      structure.equation_has_rate[k] = structure.field_has_rate[index_in(names, jet.function)] = true;
}

BlockMatrix DiscreteSystem::mass_matrix(const Instant &at, double factor) {
  BlockMatrix mass = jacobian(at, {.of_rate = factor});
  if (storage)
    mass.add(0, 0, Vector(names.size(), factor), storage->jacobian(at, {.of_u = 1}));
  return mass;
}

std::vector<size_t> DiscreteSystem::shown() const {
  std::vector<size_t> fields(shown_fields);
  std::iota(fields.begin(), fields.end(), 0);
  return fields;
}

} // namespace galerkit

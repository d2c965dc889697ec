#include <galerkit/galerkin/solution.h>

#include <galerkit/assembly/element_field.h>
#include <galerkit/assembly/formula_field.h>
#include <galerkit/typed/language.h>

#include <algorithm>

namespace galerkit {
size_t Solution::index_of(const std::string &field) const {
  if (!contains(system.names, field))
    throw std::logic_error("the plugin has no field " + field);
  return index_in(system.names, field);
}

std::vector<Integrands> &Solution::compiled(const BoundaryPart &part, Expression density) {
  const auto [entry, is_new] = all_compiled.try_emplace({part, density.get()});
  auto &[quadratures, integrands] = entry->second;
  if (is_new) {
    for (const auto &jet : jet_variables(density))
      if (contains(system.names, jet.function) && std::max(jet.x, jet.y) > space(jet.function).degree)
        throw InputError("Mesh/Degree", "an integral holds " + jet.name() +
                                            ", which is 0 on linear elements; raise the degree");
    const auto &finest = system.layout.finest();
    const size_t hoops = finest->region().hoops, degree = quadrature_degree(finest->degree) + hoops,
                 derivatives = std::min<size_t>(highest_derivative(density), 2);
    const bool needs_more =
        derivatives > system.quadrature->highest_derivative ||
        std::min(degree, degree_on_box(density, finest->degree) + hoops) > system.quadrature_degree;
    if (part.empty() && needs_more && !richer[derivatives / 2])
      richer[derivatives / 2] = std::make_shared<Quadrature>(finest, degree, std::max<size_t>(derivatives, 1),
                                                             Quadrature::Use::often);
    quadratures = !part.empty() ? Quadrature::on_boundary(finest, part, degree, derivatives)
                                : std::vector{needs_more ? richer[derivatives / 2] : system.quadrature};
    for (const auto &quadrature : quadratures)
      integrands.emplace_back(*quadrature, Expressions{with_scalars_as_fields(density)}, system.names,
                              system.layout.spaces);
  }
  for (auto &integrand : integrands)
    integrand.set("t", time);
  return integrands;
}

double Solution::integral_on(const BoundaryPart &part, Expression density) {
  double sum = 0;
  for (auto &integrand : compiled(part, density))
    sum += integrand.integrals(system.layout.split(values))[0];
  return sum;
}

double Solution::integral(Expression density) { return integral_on(BoundaryPart(), density); }

double Solution::integral(const std::string &density) {
  if (!parsed.contains(density)) {
    Names variables{"x", "y", "t"};
    for (const auto &name : system.names)
      for (const Slot slot : slots_in(2))
        variables.push_back(derivative_of(name, slot)->name);
    auto keys = values_of_keys(parameters);
    std::erase_if(keys, [&](const auto &key) { return contains(variables, key.first); });
    for (const auto &key : keys)
      variables.push_back(key.first);
    parsed[density] = substitute(
        parse_formula(density, variables, parameters.constants(), 0, {.symbols = parameters.symbols()}),
        keys);
  }
  return integral(parsed[density]);
}

Vector Solution::cell_integrals(Expression density) {
  return compiled({}, density).front().cell_integrals(system.layout.split(values));
}

void Solution::visit_points(const Expressions &wanted,
                            const std::function<void(const Batch &, const std::vector<Vector> &)> &visit) {
  std::vector<const Node *> key;
  size_t derivatives = 0;
  for (const Expression f : wanted) {
    key.push_back(f.get());
    derivatives = std::max(derivatives, highest_derivative(f));
  }
  auto &[quadratures, integrands] = visited[key];
  if (integrands.empty()) {
    quadratures = {derivatives <= system.quadrature->highest_derivative
                       ? system.quadrature
                       : std::make_shared<Quadrature>(system.layout.finest(), system.quadrature_degree,
                                                      derivatives, Quadrature::Use::often)};
    integrands.emplace_back(*quadratures[0], wanted, system.names, system.layout.spaces);
  }
  Integrands &compiled_ones = integrands[0];
  compiled_ones.set("t", time);
  quadratures[0]->for_each_batch(
      [&](const Batch &batch) { visit(batch, compiled_ones.at(batch, system.layout.split(values))); });
}

Fields Solution::fields(const std::vector<VariationalProblem::Shown> &shown) const {
  Fields result;
  for (const auto &[name, first, count, exact, has_hidden_rate, poles] : shown) {
    const auto field = std::make_shared<ElementField>(name, system.layout, values, first, exact, count);
    field->is_algebraic = !system.structure.field_has_rate[first] && !has_hidden_rate;
    field->poles = poles;
    result.push_back(field);
  }
  return result;
}

Fields Solution::fields(const std::vector<VariationalProblem::Shown> &shown,
                        const std::vector<DerivedField> &derived, const double &clock) const {
  Fields all = fields(shown);
  std::ranges::move(formula_fields(derived, system, values, clock), std::back_inserter(all));
  return all;
}

Numbers Solution::derivative_errors(const std::vector<VariationalProblem::Shown> &shown) const {
  Numbers errors;
  for (const auto &field : shown) {
    const auto &on_space = system.layout.spaces[field.first];
    const auto seminorm = [&](const std::vector<JetVariable> &derivatives) {
      Expressions parts;
      Names names;
      Functions functions;
      for (size_t k = 0; k < field.count; ++k) {
        functions.push_back(nodal(names.emplace_back(system.names[field.first + k])));
        for (const auto &jet : derivatives)
          parts.push_back(derivative_of(names.back(), jet.y == 1   ? dy_slot
                                                      : jet.x == 1 ? dx_slot
                                                                   : dxx_slot) -
                          derivative(derivative(field.exact[k], "x", jet.x), "y", jet.y));
      }
      return l2_norm(on_space, parts, names, functions, time);
    };
    if (field.exact.empty())
      continue;
    errors.push_back({"error_h1." + field.name, seminorm({{"", 1, 0}, {"", 0, 1}})});
    if (on_space->element == Element::hermite)
      errors.push_back({"error_h2." + field.name, seminorm({{"", 2, 0}})});
  }
  return errors;
}

} // namespace galerkit

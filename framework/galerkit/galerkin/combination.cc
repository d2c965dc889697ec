#include <galerkit/galerkin/combination.h>

#include <galerkit/formula/linear.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {

Combination::Combination(const VariationalProblem &of_form, Expression condition,
                         const std::array<Expression, 2> &of_side)
    : equation(condition), form(of_form), n(of_side) {
  for (size_t k = 0; const auto &jet : jet_variables(condition))
    fields.at(k++) = index_in(form.names(), jet.function);
  std::ranges::sort(fields);
  for (const size_t k : {0, 1})
    fluxes[k] =
        by_gradient_along(form.integrand, test_name(names.emplace_back(form.unknowns[fields[k]].name)), n);
}

// b . G and the condition have the same factors on the normal derivatives.
bool Combination::take_flux(Expression condition) {
  ExpressionRows factors;
  Expressions wanted;
  for (const auto &name : names) {
    factors.push_back({by_gradient_along(fluxes[0], name, n), by_gradient_along(fluxes[1], name, n)});
    wanted.push_back(by_gradient_along(condition, name, n));
  }
  if (has_given_flux || is_zero(determinant_of(factors)) || std::ranges::all_of(wanted, is_zero))
    return false;
  b = solution_of(factors, wanted);
  known = b[0] * fluxes[0] + b[1] * fluxes[1] - condition;
  return has_given_flux = true;
}

// The factor of its leading term in its own field, which a turn of the axes makes that of the other.
Expression Combination::own_scale(size_t k) const {
  const FieldSymbol u(names[k]), v = test_function(names[k]);
  const Expression all = form.integrand + total_derivative(form.stored, "t");
  for (const auto &[test, trial] : {k == 0 ? std::pair(v.x, u.x) : std::pair(v.y, u.y), {v, u.t}})
    if (const Expression factor = derivative(derivative(all, test->name), trial->name); !is_zero(factor))
      return factor;
  return derivative(derivative(all, v->name), u->name);
}

bool Combination::assume_no_flux() {
  constexpr double round_off = 1e-9;
  double ratio = 1;
  if (form.unknowns[fields[0]].typed_equation != form.unknowns[fields[1]].typed_equation)
    ratio =
        with_constants_folded(constant_ratio(own_scale(1), own_scale(0)).value_or(0)).constant().value_or(0);
  b = {-derivative(equation, names[1]), std::copysign(1, ratio) * derivative(equation, names[0])};
  return std::abs(std::abs(ratio) - 1) < round_off;
}

// Only the direction of b counts there, and a common factor such as a viscosity does not change it.
SideConstraint Combination::constraint(BoundaryPart where) const {
  const auto is_no_place = [](const std::string &name) {
    return name != "x" && name != "y" && role_by_name(name) != SymbolRole::normal;
  };
  return {std::move(where),
          {fields[0], fields[1]},
          equation,
          {at_generic_values(b[0], is_no_place), at_generic_values(b[1], is_no_place)}};
}

// -G . v, with the known part of G put in. The exact solution meets this for every v, so the order does not
// hang on how well a node knows the direction of a curved side.
Expression Combination::integrand() const {
  const Expression v = test_function(names[0]), w = test_function(names[1]);
  return -((b[1] * fluxes[0] - b[0] * fluxes[1]) * (b[1] * v - b[0] * w) + known * (b[0] * v + b[1] * w)) /
         (b[0] * b[0] + b[1] * b[1]);
}

std::string Combination::description() const {
  return fmt::format("{} = 0,  {}", printed(equation),
                     has_given_flux ? "and the other flux as given"
                                    : printed(b[0] * fluxes[0] + b[1] * fluxes[1]) + " = 0 (no flux)");
}

} // namespace galerkit

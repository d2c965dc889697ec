#include <galerkit/fast/semilinear/semilinear.h>

#include <galerkit/formula/notation.h>

#include <algorithm>

namespace galerkit {
namespace {

bool depends_only_on(Expression f, const Names &names) {
  return std::ranges::all_of(f.variables(), [&](const std::string &name) { return contains(names, name); });
}

// The coefficients of the variables, if the flux is linear in just these
// and the coefficients depend on dt alone.
std::optional<Expressions> linear_in(Expression flux, const Names &variables) {
  Expressions coefficients;
  std::map<std::string, Expression> zeros;
  std::map<std::string, double> degrees;
  for (const auto &name : variables) {
    zeros[name] = 0;
    degrees[name] = 1;
    if (!depends_only_on(coefficients.emplace_back(derivative(flux, name)), {"dt"}))
      return {};
  }
  const bool is_linear = polynomial_degree(flux, degrees) && substitute(flux, zeros).constant() == 0.0;
  return is_linear ? std::optional(coefficients) : std::nullopt;
}

double at_step(Expression coefficient, double dt) { return Program({coefficient}, {"dt"})({dt}); }

bool are_equal(Expression a, Expression b) {
  constexpr double one_step = 0.7, another = 1.9; // Arbitrary, so that no two formulas agree by chance.
  return at_step(a, one_step) == at_step(b, one_step) && at_step(a, another) == at_step(b, another);
}

// With the system's fields called u and p.
Expression renamed(Expression f, const Names &fields) {
  std::map<std::string, Expression> functions;
  for (size_t k = 0; k < std::min<size_t>(fields.size(), 2); ++k)
    for (const SymbolRole role : {SymbolRole::field, SymbolRole::old, SymbolRole::test})
      functions[function_in_role(role, fields[k])] = variable(function_in_role(role, k == 0 ? "u" : "p"));
  return with_functions(f, functions);
}

} // namespace

std::optional<SemilinearStep> SemilinearStep::of(const WeakSystem &system, const Point &range) {
  const auto given = system.plain_integrand();
  if (!given || system.names.size() > 2 || highest_derivative(*given) > 1)
    return {};
  const Expression integrand = renamed(*given, system.names);
  SemilinearStep step;
  for (const size_t row : {0, 1}) {
    const FieldSymbol v = test_function(row == 0 ? "u" : "p");
    Expression with_value = 0;
    for (const Expression term : terms_of(derivative(integrand, v->name)))
      (row == 0 && depends_only_on(term, {"u", "u_old", "x", "y"}) ? step.load.formula : with_value) += term;
    const auto value = linear_in(with_value, {"u", "u_old", "p", "p_x"}),
               along_x = linear_in(derivative(integrand, v.x->name), {"u_x", "u_old_x", "p_x"}),
               along_y = linear_in(derivative(integrand, v.y->name), {"u_y", "u_old_y", "p_y"});
    if (!value || !along_x || !along_y || !are_equal((*value)[0], -(*value)[1]) ||
        (system.layout.space(0).dimension() == 2 && !std::ranges::equal(*along_x, *along_y, are_equal)))
      return {};
    const Expressions &mass = *value, &stiffness = *along_x;
    step.coefficients[row] = {mass[0],     mass[2], mass[3], stiffness[0], stiffness[0] + stiffness[1],
                              stiffness[2]};
  }
  step.load.polynomial = Polynomial::with_difference(step.load.formula, "u", "u_old", range);
  return step;
}

const std::array<SemilinearStep::Row, 2> &SemilinearStep::rows(double dt) {
  for (size_t row = 0; row < 2 && dt != last_dt; ++row) {
    const auto value = [&](size_t k) { return at_step(coefficients[row][k], dt); };
    last_rows[row] = {.mass_c = value(0),
                      .mass_p = value(1),
                      .transport_p = value(2),
                      .stiffness_c = value(3),
                      .stiffness_old = value(4),
                      .stiffness_p = value(5)};
  }
  last_dt = dt;
  return last_rows;
}

std::optional<SeparableDensity> SeparableDensity::of(Expression density, const WeakSystem &system,
                                                     const Point &range) {
  const Expression G = renamed(density, system.names), potential = substitute(G, {{"u_x", 0}, {"u_y", 0}});
  const auto along_x = linear_in(derivative(G, "u_x"), {"u_x"}),
             along_y = linear_in(derivative(G, "u_y"), {"u_y"});
  if (!along_x || !along_y || !polynomial_degree(G, {{"u_x", 1}, {"u_y", 1}}) ||
      !depends_only_on(potential, {"u", "x", "y"}) ||
      (system.layout.space(0).dimension() == 2 && !are_equal(along_x->front(), along_y->front())))
    return {};
  return SeparableDensity{{potential, Polynomial::of(potential, "u", range)}, along_x->front()->value};
}

} // namespace galerkit

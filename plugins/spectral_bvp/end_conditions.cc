#include "end_conditions.h"

#include "lifting.h"
#include "methods.h"

#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit::spectral_bvp {
namespace {

EndCondition at_end(const TypedCondition &typed, double place, const SpectralSpace &space,
                    const EquationData &data) {
  std::map<std::string, Expression> exact, zeros;
  if (!data.exact.empty())
    exact["u"] = data.exact[0];
  const Evaluator evaluate(1);
  evaluate.real(typed.tree);
  const Expression equation = substitute(
      with_normal_derivatives(equations_of(typed, evaluate, exact)[0], {"u"}, 1),
      {{normal(0)->name, place}, {"x", place < 0 ? space.region.lower[0] : space.region.upper[0]}});
  EndCondition condition{place, {}, 0};
  std::map<std::string, double> degrees;
  for (size_t k = 0; k < space.order; ++k) {
    const std::string name = JetVariable{"u", k}.name();
    condition.factors.push_back(derivative(equation, name).constant().value_or(not_a_number));
    zeros[name] = 0;
    degrees[name] = 1;
  }
  condition.value = -substitute(equation, zeros).constant().value_or(not_a_number);
  if (!std::isfinite(condition.value + max_norm(condition.factors)) || max_norm(condition.factors) == 0 ||
      !polynomial_degree(equation, degrees))
    throw InputError(
        conditions_key,
        fmt::format("'{}' must be finite, and linear in u and its derivatives below the order {}", typed.text,
                    space.order));
  return condition;
}

} // namespace

std::vector<EndCondition> end_conditions(const std::vector<TypedCondition> &typed, const SpectralSpace &space,
                                         const EquationData &data) {
  std::vector<EndCondition> conditions;
  // The ends share their number of conditions, so neither can tell that one should give way.
  for (const auto &condition : typed) {
    const BoundaryPart ends = NamedSides::of_box(1).united(condition.sides, conditions_key);
    for (size_t id = 0; id < ends.size(); ++id)
      if (ends[id])
        conditions.push_back(at_end(condition, id == 0 ? -1 : 1, space, data));
  }
  if (conditions.size() != space.order)
    throw InputError(
        conditions_key,
        fmt::format("too {} conditions: order {} takes {} at both ends together, but there are {}",
                    conditions.size() < space.order ? "few" : "many", space.order, space.order,
                    conditions.size()));
  return conditions;
}

Vector solve_with(const std::vector<EndCondition> &conditions, const SpectralSpace &space,
                  MethodEquations method, const std::function<Expression(Expression)> &operate,
                  const Formula &f) {
  const size_t inner = space.size(), n = inner + space.order;
  DenseMatrix matrix(n);
  for (size_t j = 0; j < n; ++j) {
    Vector unit(j < inner ? inner : space.order);
    unit[j < inner ? j : j - inner] = 1;
    if (j < inner)
      std::ranges::copy(method.matrix.column(j), matrix.column(j).begin());
    else
      std::ranges::copy(method.right_side({operate(as_expression(space, unit)), "Equation/Coefficients"}),
                        matrix.column(j).begin());
    for (size_t i = 0; i < conditions.size(); ++i)
      for (size_t k = 0; k < space.order; ++k)
        if (const auto &[place, factors, value] = conditions[i]; factors[k] != 0)
          matrix(inner + i, j) += factors[k] * (j < inner ? space.values(unit, Vector{place}, k)[0]
                                                          : legendre.values(unit, Vector{place}, k)[0] *
                                                                std::pow(space.stretch(), k));
  }
  // A singular problem can pass for a good one when its data happen to fit, so try some that do not.
  Vector both = method.right_side(f);
  for (const auto &condition : conditions)
    both.push_back(condition.value);
  Vector trial(n);
  for (size_t j = 0; j < n; ++j)
    for (size_t i = 0; i < n; ++i)
      trial[i] += std::abs(matrix(i, j)) / std::pow(j < inner ? j + 1 : 1, 2 * space.order);
  for (size_t i = 0; i < n; ++i)
    both.push_back(trial[i] * std::cos(to_real(i * i) + 0.5));
  matrix.solve(both);
  require_moderate(max_norm(ConstView(both).subspan(n)));
  Vector series = space.series(ConstView(both).first(inner));
  add_scaled(series, 1, ConstView(both).subspan(inner, space.order));
  return series;
}

} // namespace galerkit::spectral_bvp

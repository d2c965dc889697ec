#include <galerkit/steady/conserved.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The constant 1 in one field, and 0 in the others.
Vector one_in(const FieldLayout &layout, size_t field) {
  Vector one(layout.size());
  std::ranges::copy(layout.space(field).interpolate(Formula(1)), layout.field(one, field).begin());
  return one;
}

// The guess may be uniform or steady already, and so hide the terms that do not cancel.
Vector shaken(const FieldLayout &layout, ConstView guess) {
  constexpr double share = 1e-3; // Small, so that the values stay inside the range of the formulas.
  Vector values(guess.begin(), guess.end());
  for (size_t f = 0; f < layout.fields(); ++f) {
    const View field = layout.field(values, f);
    const double size = parallel::max(max_norm(field));
    for (size_t i = 0; i < field.size(); ++i)
      field[i] += share * (size > 0 ? size : 1) * (2 + std::sin(to_real(i * i + f)));
  }
  layout.distribute(values);
  return values;
}

// Whether one^T K = 0 in every column, and so the sum of the equation's rows does not depend on the fields.
bool rows_cancel(const BlockMatrix &K, ConstView one) {
  constexpr double round_off = 1e-13;
  Vector sums(one.size()), sizes(one.size());
  K.for_each([&](size_t row, size_t column, double value) {
    sums[column] += one[row] * value;
    sizes[column] += std::abs(one[row] * value);
  });
  K.layout.collect(sums);
  K.layout.collect(sizes);
  return !parallel::any(!std::ranges::equal(
      sums, sizes, [](double sum, double size) { return std::abs(sum) <= round_off * size; }));
}

// Whether the sources and the fluxes through the boundary add up to 0, as closely as quadrature can tell.
bool sources_cancel(ConstView residual, ConstView one) {
  constexpr double of_quadrature = 1e-6;
  double size = 0;
  for (size_t i = 0; i < one.size(); ++i)
    size += std::abs(one[i] * residual[i]);
  return std::abs(parallel::sum(dot(one, residual))) <= of_quadrature * parallel::sum(size);
}

bool may_conserve(const DiscreteSystem &system, size_t equation) {
  return system.structure.equation_has_rate[equation] &&
         std::ranges::count(system.fields_with_multiplier(), equation) == 0 &&
         !parallel::any(std::ranges::count(system.dirichlet.fixed_nodes(equation), true) > 0);
}

// The weights m for which the equation says that m^T z is constant, if it does.
std::optional<Vector> conserved_by(DiscreteSystem &system, size_t equation, const Instant &at) {
  const FieldLayout &layout = system.layout;
  const Vector one = one_in(layout, equation);
  if (!may_conserve(system, equation) || !rows_cancel(system.jacobian(at, {.of_u = 1}), one))
    return {};
  Vector residual(layout.size()), m(layout.size());
  system.residual(at, residual);
  if (!std::isfinite(parallel::max(max_norm(residual))))
    return {};
  if (!sources_cancel(residual, one))
    throw ExplainedError("there is no steady state: the sources and fluxes in the equation of " +
                         system.names[equation] + " do not add up to 0, so its integral changes for ever");
  system.jacobian(at, {.of_rate = 1}).for_each([&](size_t row, size_t column, double value) {
    m[column] += one[row] * value;
  });
  layout.collect(m);
  return m;
}

// Adds constants to the fields, the least that give the values these masses.
void shift_to_masses(const DiscreteSystem &system, const std::vector<Vector> &weights, ConstView wanted,
                     View values) {
  const auto product = [](ConstView a, ConstView b) { return parallel::sum(dot(a, b)); };
  std::vector<Vector> shifts(weights.size(), Vector(values.size()));
  for (size_t f = 0; f < system.layout.fields(); ++f) {
    Vector one = one_in(system.layout, f);
    system.dirichlet.clear_fixed(one);
    system.layout.distribute(one);
    for (size_t j = 0; j < weights.size(); ++j)
      add_scaled(shifts[j], product(weights[j], one), one);
  }
  DenseMatrix effects(weights.size());
  Vector amounts;
  for (size_t i = 0; i < weights.size(); ++i) {
    amounts.push_back(product(weights[i], wanted) - product(weights[i], values));
    for (size_t j = 0; j < weights.size(); ++j)
      effects(i, j) = product(weights[i], shifts[j]);
  }
  effects.solve(amounts);
  for (size_t j = 0; j < weights.size(); ++j)
    add_scaled(values, amounts[j], shifts[j]);
}

} // namespace

void hold_conserved_masses(DiscreteSystem &system, View guess,
                           const std::function<Vector()> &initial_values) {
  const FieldLayout &layout = system.layout;
  if (!system.structure.has_constant_mass ||
      std::ranges::count(system.structure.equation_has_rate, true) == 0)
    return;
  const Vector values = shaken(layout, guess);
  std::vector<Vector> weights;
  for (size_t equation = 0; equation < layout.fields(); ++equation)
    if (const auto m = conserved_by(system, equation, {0, values, {}, values, values})) {
      // The multiplier is 0 at the solution, so any column serves that does not sum to 0.
      Vector column = layout.space(equation).interpolate(Formula(1));
      column.resize(layout.space(equation).owned);
      system.held.push_back({{{layout.offset(equation), column}, {0, weights.emplace_back(*m)}}, {equation}});
    }
  if (weights.empty())
    return;
  Vector start = initial_values();
  system.constrain(start, 0);
  system.constrain(guess, 0);
  shift_to_masses(system, weights, start, guess);
}

} // namespace galerkit

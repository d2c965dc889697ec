#include <galerkit/steady/conserved.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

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

// The weights m for which an equation's terms with a rate sum to m^T z_t.
Vector mass_weights(const BlockMatrix &M, size_t equation) {
  const Vector one = one_in(M.layout, equation);
  Vector m(one.size());
  M.for_each([&](size_t row, size_t column, double value) { m[column] += one[row] * value; });
  M.layout.collect(m);
  return m;
}

void require_balance(const DiscreteSystem &system, const DiscreteSystem::Supply &supply, ConstView m) {
  constexpr double of_quadrature = 1e-6; // On smooth data that the mesh resolves.
  if (std::abs(supply.net) <= of_quadrature * supply.gross)
    return;
  size_t field = 0;
  while (field + 1 < system.names.size() && parallel::max(max_norm(system.layout.field(m, field))) == 0)
    ++field;
  throw ExplainedError(
      fmt::format("there is no steady state: on this mesh the sources and fluxes of {} miss their balance by "
                  "{:.3g}%, so its integral "
                  "changes for ever. If they should balance, refine the mesh, with vertices where they jump",
                  system.names[field], 100 * std::abs(supply.net) / supply.gross));
}

// The mass then depends on the width of the cells at the boundary.
void warn_if_boundary_values_change(DiscreteSystem &system, ConstView m, const Vector &initial) {
  constexpr double noticeable = 1e-6; // Of the mass of |Initial|. Less may come from a rounded constant.
  Vector imposed = initial;
  system.dirichlet.impose(imposed, 0);
  double change = 0, gross = 0;
  for (size_t i = 0; i < m.size(); ++i) {
    change += m[i] * (imposed[i] - initial[i]);
    gross += std::abs(m[i] * initial[i]);
  }
  if (change = std::abs(parallel::sum(change)); change > noticeable * parallel::sum(gross))
    warn("initial", fmt::format("Initial differs from the Dirichlet values, and the latter count on the "
                                "boundary. That changes the conserved mass by {:.3g} on this mesh",
                                change));
}

} // namespace

std::map<size_t, DiscreteSystem::Supply> conservation_laws(DiscreteSystem &system) {
  std::map<size_t, DiscreteSystem::Supply> laws;
  for (size_t equation = 0; system.structure.has_constant_mass && equation < system.names.size(); ++equation)
    if (system.structure.equation_has_rate[equation] &&
        std::ranges::count(system.fields_with_multiplier(), equation) == 0 &&
        !parallel::any(std::ranges::count(system.dirichlet.fixed_nodes(equation), true) > 0))
      if (const auto supply = system.supply_of(equation))
        laws[equation] = *supply;
  return laws;
}

std::vector<Vector> hold_masses(DiscreteSystem &system, ConstView state) {
  const auto laws = conservation_laws(system);
  if (laws.empty())
    return {};
  const FieldLayout &layout = system.layout;
  const BlockMatrix M = system.jacobian({0, state, {}, state, state}, {.of_rate = 1});
  std::vector<Vector> weights;
  for (const auto &[equation, supply] : laws) {
    weights.push_back(mass_weights(M, equation));
    // The multiplier is 0 at the solution but for quadrature, so any column serves that does not sum to 0.
    Vector column = layout.space(equation).interpolate(Formula(1));
    column.resize(layout.space(equation).owned);
    system.held.push_back({{{layout.offset(equation), column}, {0, weights.back()}}, {equation}});
  }
  return weights;
}

ConservedMasses::ConservedMasses(DiscreteSystem &of_system, View guess,
                                 const std::function<Vector()> &initial_values)
    : system(of_system) {
  const auto laws = conservation_laws(system);
  if (laws.empty())
    return;
  weights = hold_masses(system, guess);
  for (size_t k = 0; const auto &law : laws)
    require_balance(system, law.second, weights[k++]);
  start = initial_values();
  for (const Vector &m : weights)
    warn_if_boundary_values_change(system, m, start);
  system.constrain(start, 0);
  adjust(guess, start);
}

void ConservedMasses::adjust(View values, ConstView like) const {
  system.constrain(values, 0);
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
    amounts.push_back(product(weights[i], like) - product(weights[i], values));
    for (size_t j = 0; j < weights.size(); ++j)
      effects(i, j) = product(weights[i], shifts[j]);
  }
  effects.solve(amounts);
  for (size_t j = 0; j < weights.size(); ++j)
    add_scaled(values, amounts[j], shifts[j]);
}

void ConservedMasses::require_isolated(const Vector &solution,
                                       const std::function<void(Vector &)> &solve) const {
  // The first is a share of each field: far above round-off, and well within the reach of Newton's method.
  // The second is the share of that which may remain.
  constexpr double nudge = 1e-4, may_remain = 1e-2;
  if (weights.empty())
    return;
  const FieldLayout &layout = system.layout;
  const Region &region = layout.space(0).region();
  // Smooth, as null vectors are, and without a symmetry that could make it orthogonal to one.
  const Expression across = (variable("x") - region.lower[0]) / region.length(0),
                   up = region.dimension == 2 ? (variable("y") - region.lower[1]) / region.length(1)
                                              : Expression();
  Vector values = solution, nudges;
  for (size_t f = 0; f < system.shown_fields; ++f) {
    const double size =
        parallel::max(std::max(max_norm(layout.field(solution, f)), max_norm(layout.field(start, f))));
    add_scaled(layout.field(values, f), nudges.emplace_back(nudge * size),
               layout.space(f).interpolate(sin(5 * across + 3 * up + to_real(f))));
  }
  adjust(values, solution);
  solve(values);
  add_scaled(values, -1, solution);
  // A field that is 0 but for round-off has no scale of its own.
  const double round_off = std::sqrt(machine_epsilon) * std::ranges::max(nudges);
  for (size_t f = 0; f < nudges.size(); ++f)
    if (parallel::max(max_norm(layout.field(values, f))) > may_remain * nudges[f] + round_off)
      throw SingularError();
}

} // namespace galerkit

#include <galerkit/equation/structure.h>

#include <galerkit/dense/assignment.h>
#include <galerkit/equation/typed_equation.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit {
namespace {

// The largest weight among the derivatives of each field in each equation.
std::vector<Vector> largest_by_pair(const Expressions &equations, const Names &fields, double if_absent,
                                    const std::function<double(const JetVariable &)> &weight) {
  std::vector<Vector> table(equations.size(), Vector(fields.size(), if_absent));
  for (size_t k = 0; k < equations.size(); ++k)
    for (const auto &jet : jet_variables(equations[k]))
      if (const size_t field = index_in(fields, jet.function); field < fields.size())
        table[k][field] = std::max(table[k][field], weight(jet));
  return table;
}

} // namespace

std::vector<std::vector<size_t>> strong_components(std::vector<std::vector<bool>> needs) {
  const size_t n = needs.size();
  for (size_t via = 0; via < n; ++via)
    for (size_t k = 0; k < n; ++k)
      for (size_t other = 0; needs[k][via] && other < n; ++other)
        needs[k][other] = needs[k][other] || needs[via][other];
  std::map<size_t, std::vector<size_t>> by_first;
  for (size_t k = 0; k < n; ++k) {
    size_t first = 0;
    while (!needs[k][first] || !needs[first][k])
      ++first;
    by_first[first].push_back(k);
  }
  std::vector<std::vector<size_t>> all;
  all.reserve(by_first.size());
  for (const auto &entry : by_first)
    all.push_back(entry.second);
  return all;
}

Pairing closest_pairing(std::vector<Vector> weights) {
  for (size_t k = 0; k < weights.size(); ++k) {
    scale_by(weights[k], to_real(weights.size() + 1));
    ++weights[k][k];
  }
  return best_assignment(weights).value_or(Assignment()).columns;
}

Structure::Structure(const Expressions &equations, const Names &fields)
    : orders(largest_by_pair(equations, fields, -infinity,
                             [](const JetVariable &jet) { return to_real(jet.order_in_space()); })),
      matched(closest_pairing(orders)), differentiations(fields.size()), field_orders(fields.size()) {
  if (matched.empty())
    throw InputError(equations_key,
                     "some of the equations hold fewer fields than they are, so the problem is "
                     "singular; each equation must have a field of its own");
  const auto order = [&](size_t k, size_t field) { return static_cast<size_t>(orders[k][field]); };
  for (size_t k = 0; k < matched.size(); ++k)
    total_order += order(k, matched[k]);
  for (std::vector<size_t> before; std::exchange(before, differentiations) != differentiations;) {
    for (size_t k = 0; k < matched.size(); ++k)
      for (size_t field = 0; field < fields.size(); ++field)
        if (orders[k][field] >= 0)
          field_orders[field] = std::max(field_orders[field], order(k, field) + differentiations[k]);
    for (size_t k = 0; k < matched.size(); ++k)
      differentiations[k] = field_orders[matched[k]] - order(k, matched[k]);
  }
}

std::vector<std::vector<size_t>> Structure::blocks(bool only_leading) const {
  const size_t n = matched.size();
  std::vector needs(n, std::vector<bool>(n)); // Whether an equation needs the field of another.
  for (size_t k = 0; k < n; ++k)
    for (size_t other = 0; other < n; ++other)
      if (const double order = orders[k][matched[other]]; order >= 0)
        needs[k][other] = !only_leading || is_leading(k, matched[other], static_cast<size_t>(order));
  return strong_components(std::move(needs));
}

double Structure::order_of(const Pairing &pairing, const std::vector<size_t> &equations) const {
  double sum = 0;
  for (const size_t k : equations)
    sum += orders[k][pairing[k]];
  return sum;
}

bool are_independent(const Expressions &conditions) {
  Names derivatives;
  const auto without_rate = [](const JetVariable &jet) { return JetVariable{jet.function, jet.x}.name(); };
  for (const Expression condition : conditions)
    std::ranges::transform(jet_variables(condition), std::back_inserter(derivatives), without_rate);
  std::vector holds(conditions.size(), Vector(derivatives.size(), -infinity));
  for (size_t k = 0; k < conditions.size(); ++k)
    for (const auto &jet : jet_variables(conditions[k]))
      holds[k][index_in(derivatives, without_rate(jet))] = 0;
  return best_assignment(holds).has_value();
}

std::vector<Vector> affinities(const Expressions &equations, const Names &fields) {
  // Each outweighs any sum of those before it.
  constexpr double present = 1, along_one_axis = 0x1p7, by_order = 0x1p14, by_rate = 0x1p28;
  // The square lets a momentum equation keep its velocity, and leaves the pressure to the constraint.
  auto table = largest_by_pair(equations, fields, 0, [](const JetVariable &jet) {
    const size_t order = jet.order_in_space();
    return present + by_order * to_real(order * order) +
           (order > 1 && jet.x * jet.y == 0 ? along_one_axis : 0);
  });
  // An equation of first order such as q = -k u_x defines q, which counts for more than its u_x.
  for (size_t k = 0; k < table.size(); ++k)
    if (std::ranges::count_if(jet_variables(equations[k]), &JetVariable::order_in_space) == 1 &&
        highest_derivative(equations[k]) == 1 && !holds_rate(equations[k]))
      std::ranges::replace(table[k], present, present + 2 * by_order);
  // A rate of odd order, as in dt(div(u)), is a coupling and no mass.
  const auto rates = largest_by_pair(equations, fields, 0, [](const JetVariable &jet) {
    return jet.order_in_space() % 2 == 0 ? to_real(jet.t) : 0;
  });
  for (size_t k = 0; k < table.size(); ++k)
    add_scaled(table[k], by_rate, rates[k]);
  return table;
}

} // namespace galerkit

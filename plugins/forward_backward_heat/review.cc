#include "review.h"

#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit::forward_backward {
namespace {

// The least of sign * phi that the data allow, if the maximum principle gives one.
std::optional<double> lower_bound(const Equation &equation, const Method &solved, double sign) {
  const Space &space = *solved.space;
  if (equation.is_nonlinear())
    return {};
  const Expression breaks_principle = (sign * equation.source < 0) + (equation.reaction < 0);
  if (Integrands(*solved.system->quadrature, {breaks_principle}, {}).integrals({})[0] > 0)
    return {};
  double least = equation.reaction.constant() == 0.0 ? infinity : 0;
  for (const auto &[name, side] : equation.on) {
    if (side.integrand.constant() != 0.0)
      return {};
    Points points;
    for (const Index node : side.value ? nodes_with_data(equation.sigma, space, name) : std::vector<Index>())
      points.add(space.nodes[node]);
    for (const double value : Tabulator(side.value.value_or(Formula()), space.region()).unchecked(points, 0))
      least = std::min(least, sign * value);
  }
  return parallel::min(least);
}

} // namespace

void check_maximum_principle(const Equation &equation, const Method &solved, const std::string &remedy) {
  const Vector phi = solved.fields().front()->at_nodes(0);
  const double least = parallel::min(min_and_max(phi)[0]), most = parallel::max(min_and_max(phi)[1]),
               range = most - least;
  constexpr double round_off = 1e-8; // A constant phi has no range to judge by.
  constexpr double large_overshoot =
      0.02; // Of the range. Small ones at a jump are normal for these elements.
  if (range <= round_off * std::max(-least, most))
    return;
  for (const double sign : {1, -1})
    if (const auto bound = lower_bound(equation, solved, sign);
        bound && *bound - (sign > 0 ? least : -most) > large_overshoot * range)
      warn("maximum principle",
           fmt::format(
               "phi reaches {:.4g}, though by the maximum principle the exact solution stays {} {:.4g}; {}",
               sign > 0 ? least : most, sign > 0 ? "above" : "below", sign * *bound + 0.0, remedy));
}

} // namespace galerkit::forward_backward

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

Estimate::Estimate(const Method &solved) {
  const auto finer = std::make_shared<Space>(solved.space->mesh, Element::lagrange, solved.space->degree + 1);
  const auto better = solved.on(finer);
  better->solve();
  difference = finer->interpolate(*solved.space, solved.u);
  add_scaled(difference, -1, finer->field(better->u, 0));
  const auto shown =
      std::make_shared<ElementField>("phi_estimate", finer, difference, 0, Formulas(), 1, solved.scale);
  shown->draw_on(solved.space);
  shown->is_estimate = true;
  field = shown;
  l2_norm = galerkit::l2_norm(finer, {solved.scale * variable("e")}, {"e"}, {difference});
}

void review(const Equation &equation, const Method &solved, const Estimate *estimate) {
  const Region &region = solved.space->region();
  const Vector phi = solved.fields().front()->at_nodes(0);
  const double least = parallel::min(min_and_max(phi)[0]), most = parallel::max(min_and_max(phi)[1]),
               range = most - least;
  constexpr double round_off = 1e-8; // A constant phi has no range to judge by.
  // As shares of the range. Small overshoots at a jump are normal for these elements.
  constexpr double large_error = 0.1, large_overshoot = 0.02;
  if (range <= round_off * std::max(-least, most))
    return;
  const std::string remedy =
      solved.system->upwind_directions.empty()
          ? "use more cells, or Equation/Method = upwind, which grades the mesh toward the corners"
          : "use more cells or a higher degree, and put vertices where the data jump";
  if (const double share = estimate != nullptr
                               ? estimate->l2_norm / std::sqrt(region.length(0) * region.length(1)) / range
                               : 0;
      share > large_error)
    warn("estimate",
         fmt::format("the mean error of phi is estimated at {:.2g}% of its range; {}", 100 * share, remedy));
  for (const double sign : {1, -1})
    if (const auto bound = lower_bound(equation, solved, sign);
        bound && *bound - (sign > 0 ? least : -most) > large_overshoot * range)
      warn("maximum principle",
           fmt::format(
               "phi reaches {:.4g}, though by the maximum principle the exact solution stays {} {:.4g}; {}",
               sign > 0 ? least : most, sign > 0 ? "above" : "below", sign * *bound + 0.0, remedy));
}

} // namespace galerkit::forward_backward

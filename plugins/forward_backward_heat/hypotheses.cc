#include "hypotheses.h"

#include <galerkit/base/parallel.h>
#include <galerkit/formula/calculus.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit::forward_backward {
namespace {

Expression shifted(Expression f, const Region &region, double along_x, double along_t) {
  return substitute(f, {{"x", variable("x") + along_x * region.length(0)},
                        {"t", variable("t") + along_t * region.length(1)}});
}

Expression continued(Expression f, const Region &region) {
  constexpr double along_x = 1e-7, along_t = 0.618e-7; // Not parallel to any likely interface.
  const Expression mean = (shifted(f, region, along_x, along_t) + shifted(f, region, -along_x, -along_t)) / 2;
  return select(call("isfinite", f), f, mean);
}

struct Minimum {
  void consider(ConstView values, const Points &points) {
    for (size_t i = 0; i < values.size(); ++i)
      if (values[i] < value) {
        value = values[i];
        place = points[i];
      }
  }

  void join_ranks() {
    const double least = parallel::min(value);
    const double x = parallel::min(value == least ? place[0] : infinity);
    place = {x, parallel::min(value == least && place[0] == x ? place[1] : infinity)};
    value = least;
  }

  double value = infinity;
  Point place{};
};

std::vector<Minimum> minima(const Expressions &functions, Quadrature &quadrature) {
  std::vector<Minimum> result(functions.size());
  Integrands integrands(quadrature, functions, {});
  quadrature.for_each_batch([&](const Batch &batch) {
    const auto &values = integrands.at(batch, {});
    for (size_t k = 0; k < result.size(); ++k)
      result[k].consider(values[k], batch.points);
  });
  const Space &space = *quadrature.space;
  for (size_t k = 0; k < result.size(); ++k) {
    // A node may lie on a singularity that no integral sees.
    const Expression passable =
        select(call("isfinite", functions[k]), functions[k], std::numeric_limits<double>::max());
    result[k].consider(tabulate(passable, space.region(), space.nodes), space.nodes);
    result[k].join_ranks();
  }
  return result;
}

// The least sigma n_t on those edges of a side on which some test function does not vanish.
Minimum least_outflow(const Coefficients &c, const Space &space, const std::string &side) {
  const bool top = side == "top";
  std::vector<bool> is_free(space.size());
  for (const Index node : space.nodes_on(side))
    is_free[node] = true;
  for (const auto &fixed_side : sides)
    for (const Index node : nodes_with_data(c.sigma, space, fixed_side))
      is_free[node] = false;
  constexpr int per_cell = 16; // Sigma may change its sign between the nodes.
  Points points;
  for (size_t cell = 0; cell < space.cell_count(); ++cell)
    if (std::ranges::any_of(space.nodes_of(cell), [&](Index node) { return is_free[node]; }))
      for (int k = 0; k < per_cell; ++k)
        points.add(space.cell_maps[cell]({(k + 0.5) / per_cell, top ? 1.0 : 0.0}));
  Minimum least;
  least.consider(tabulate({(top ? 1 : -1) * c.sigma, c.sigma.key}, space.region(), points), points);
  least.join_ranks();
  return least;
}

// The extremes that H1 to H3 of section 3 are about.
struct Hypotheses {
  Hypotheses(const Coefficients &c, Quadrature &quadrature) {
    const Region &region = quadrature.space->region();
    const Expression h1 = c.lambda * c.sigma * c.alpha - derivative(c.sigma * c.alpha, "t") / 2 +
                          derivative(c.beta_sigma, "x") / 2;
    const Expression h3 = call("abs", derivative(c.alpha, "x") + c.beta_sigma);
    const auto least = minima({continued(h1, region), c.alpha, -continued(h3, region)}, quadrature);
    k1 = least[0];
    k2 = least[1];
    coupling = {-least[2].value, least[2].place};
  }

  bool are_positive() const { return k1.value > 0 && k2.value > 0; }
  double allowed_coupling() const { return 2 * std::sqrt(k1.value * k2.value); }
  bool hold() const { return are_positive() && coupling.value < allowed_coupling(); }

  Minimum k1, k2, coupling;
};

// phi = exp(lambda t) u1, so an error in u1 grows by up to exp(|lambda| T). Up to e^3 it costs one digit.
bool grows_moderately(double lambda, const Region &region) {
  constexpr double largest_exponent = 3;
  return std::abs(lambda) * region.length(1) <= largest_exponent;
}

} // namespace

Coefficients completed(const Choices &choices, Quadrature &quadrature) {
  constexpr double lambda_of_paper = 0.1;
  const Region &region = quadrature.space->region();
  const Formula beta = choices.beta.value_or(Formula(2, choices.sigma.key));
  Coefficients c{choices.sigma,
                 choices.alpha,
                 {continued(beta * choices.sigma, region), beta.key},
                 choices.lambda.value_or(lambda_of_paper)};
  require_finite(quadrature, {c.sigma, c.alpha, c.beta_sigma});
  if ((choices.beta && choices.lambda) ||
      ((choices.lambda || grows_moderately(c.lambda, region)) && Hypotheses(c, quadrature).hold()))
    return c;
  // With x = middle + L xi and t = T tau, the paper has beta sigma = alpha xi, and lambda = 0.1 beside
  // T = 1 and max |sigma| L^2 = 1.
  const double L = region.length(0) / 2, T = region.length(1),
               largest_sigma = -minima({-call("abs", c.sigma)}, quadrature)[0].value;
  if (!choices.lambda)
    c.lambda = lambda_of_paper / std::max(T, largest_sigma * L * L);
  if (!choices.beta)
    c.beta_sigma = {c.alpha * (variable("x") - (region.lower[0] + L)) / (L * L), c.alpha.key};
  return c;
}

std::vector<Index> nodes_with_data(const Formula &sigma, const Space &space, const std::string &side) {
  std::vector<Index> nodes = space.nodes_on(side);
  if (side == "left" || side == "right")
    return nodes;
  Points points;
  for (const Index node : nodes)
    points.add(space.nodes[node]);
  // A node that only round-off keeps from the sign change belongs to both parts.
  constexpr double round_off = 1e-13;
  const Expression inflow = (side == "bottom" ? 1 : -1) * sigma;
  Expression takes_data = 0;
  for (const double shift : {-round_off, 0.0, round_off}) {
    const Expression near = shifted(inflow, space.region(), shift, 0);
    takes_data = takes_data +
                 (shift == 0 ? less_equal(0, near) : select(call("isfinite", near), less_equal(0, near), 0));
  }
  const Vector taken = tabulate({takes_data, sigma.key}, space.region(), points);
  std::vector<Index> result;
  for (size_t i = 0; i < nodes.size(); ++i)
    if (taken[i] > 0)
      result.push_back(nodes[i]);
  return result;
}

Numbers check_hypotheses(const Coefficients &c, Quadrature &quadrature) {
  const Region &region = quadrature.space->region();
  if (!grows_moderately(c.lambda, region))
    warn("lambda",
         fmt::format(
             "Equation/Lambda = {:.6g} multiplies the error in phi by up to exp({:.4g}) over this time "
             "interval; remove the key, or keep it below {:.3g} in size",
             c.lambda, std::abs(c.lambda) * region.length(1), 1 / region.length(1)));
  const Hypotheses h(c, quadrature);
  const auto fails = [&](const std::string &name, const std::string &claim, double value, const Point &place,
                         const std::string &remedy) {
    warn(name, fmt::format("{} fails: {}, but is {:.4g} at {}. The error bound does not apply; {}", name,
                           claim, value, region.describe(place), remedy));
  };
  if (h.k1.value <= 0)
    fails("H1", "lambda sigma alpha - (sigma alpha)_t/2 + (beta sigma)_x/2 must be positive", h.k1.value,
          h.k1.place, "change Lambda, Alpha or Beta");
  if (h.k2.value <= 0)
    fails("H2", "alpha must be positive", h.k2.value, h.k2.place, "change Alpha");
  if (h.are_positive() && !h.hold())
    fails("H3",
          fmt::format("|alpha_x + beta sigma| must be below 2 sqrt(k1 k2) = {:.4g}", h.allowed_coupling()),
          h.coupling.value, h.coupling.place, "raise Alpha or lower Beta");
  for (const auto *side : {"bottom", "top"})
    if (const Minimum outflow = least_outflow(c, *quadrature.space, side); outflow.value < 0)
      fails("H4", "sigma n_t must not be negative where u1 is free", outflow.value, outflow.place,
            "choose Cells so that a vertex lies where sigma changes sign");
  return {{"k1", h.k1.value}, {"k2", h.k2.value}, {"lambda", c.lambda}};
}

} // namespace galerkit::forward_backward

#include <galerkit/spectral/gauss_rules.h>

#include <galerkit/dense/lapack.h>

#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

// Close enough for Newton's method: asymptotic for small indices, else eigenvalues after Golub and Welsch.
Vector rough_zeros(size_t count, double a, double b) {
  Vector zeros(count), beside(count);
  for (size_t j = 0; j < count; ++j) {
    const double m = to_real(j), s = 2 * m + a + b;
    if (std::max(a, b) <= 1) {
      zeros[j] = -std::cos((m + b / 2 + 0.75) * std::numbers::pi / (to_real(count) + (a + b + 1) / 2));
    } else {
      zeros[j] = (b * b - a * a) / (s * (s + 2));
      beside[j] = 2 / (s + 2) *
                  std::sqrt((m + 1) * (m + a + 1) * (m + b + 1) * (m + a + b + 1) / ((s + 1) * (s + 3)));
    }
  }
  if (int n = static_cast<int>(count), info = 0; std::max(a, b) > 1)
    dsterf_(&n, zeros.data(), beside.data(), &info);
  return zeros;
}

// The weights at x = 1 come from (1 - x)^mu g(x) with g = (1 + x)^l J^(r,l), which vanishes at all other
// nodes. In powers of s = 1 - x they form a triangular system.
Vector weights_at_one(size_t count, int r, int l) {
  const Jacobi family{r, l};
  Vector g(r), weights(r), factorials(r + 1, 1);
  for (int nu = 0; nu < r; ++nu) {
    factorials[nu + 1] = -factorials[nu] * (nu + 1); // With the sign of d/ds.
    g[nu] = family.values(count, Vector{1}, nu)[0] / factorials[nu];
  }
  for (int factor = 0; factor < l; ++factor)
    for (int nu = r - 1; nu >= 0; --nu)
      g[nu] = 2 * g[nu] - (nu > 0 ? g[nu - 1] : 0);
  for (int mu = r - 1; mu >= 0; --mu) {
    const GaussRule rule = gauss_jacobi(count / 2 + 1, mu, l);
    weights[mu] = dot(rule.weights, family.values(count, rule.nodes));
    for (int nu = mu + 1; nu < r; ++nu)
      weights[mu] -= weights[nu] * g[nu - mu];
    weights[mu] /= g[0];
  }
  for (int nu = 0; nu < r; ++nu)
    weights[nu] /= factorials[nu];
  return weights;
}

} // namespace

GaussRule gauss_jacobi(size_t count, int a, int b) {
  if (count == 0)
    return {};
  const Jacobi family{a, b};
  GaussRule rule{rough_zeros(count, a, b), {}};
  constexpr double round_off = 1e-15; // A few last digits of a node near 1.
  for (double change = 1; change > round_off;) {
    const Vector values = family.values(count, rule.nodes);
    rule.weights = family.values(count, rule.nodes, 1);
    change = 0;
    for (size_t j = 0; j < count; ++j) {
      rule.nodes[j] -= values[j] / rule.weights[j];
      change = std::max(change, std::abs(values[j] / rule.weights[j]));
    }
  }
  const double factor = family.norm_squared(count) * (2 * to_real(count) + a + b + 1);
  for (size_t j = 0; j < count; ++j)
    rule.weights[j] =
        factor / ((1 - rule.nodes[j]) * (1 + rule.nodes[j]) * rule.weights[j] * rule.weights[j]);
  return rule;
}

GaussRule gauss_lobatto(size_t degree) {
  GaussRule rule{gauss_jacobi(degree - 1, 1, 1).nodes, {}};
  rule.nodes.insert(rule.nodes.begin(), -1);
  rule.nodes.push_back(1);
  for (const double value : legendre.values(degree, rule.nodes))
    rule.weights.push_back(2 / (to_real(degree) * to_real(degree + 1) * value * value));
  return rule;
}

GeneralizedLobattoRule::GeneralizedLobattoRule(size_t count, int r, int l)
    : interior(gauss_jacobi(count, r, l)), right_weights(weights_at_one(count, r, l)),
      left_weights(weights_at_one(count, l, r)) {
  for (size_t j = 0; j < count; ++j)
    interior.weights[j] /= std::pow(1 - interior.nodes[j], r) * std::pow(1 + interior.nodes[j], l);
  for (size_t nu = 1; nu < left_weights.size(); nu += 2)
    left_weights[nu] = -left_weights[nu];
}

Vector project(const Jacobi &family, const std::function<double(double)> &u, size_t degree) {
  constexpr size_t spare_points = 16; // At a low degree too, u need not be a polynomial.
  // A negative power of the weight cancels against the boundary factor of each J_n.
  GaussRule rule = gauss_jacobi(2 * degree + spare_points, std::max(family.k, 0), std::max(family.l, 0));
  for (size_t j = 0; j < rule.nodes.size(); ++j)
    rule.weights[j] *= u(rule.nodes[j]);
  const Vector moments =
      Jacobi{std::abs(family.k), std::abs(family.l)}.moments(rule.weights, rule.nodes, degree);
  Vector series(degree + 1);
  for (size_t n = family.lowest_degree(); n <= degree; ++n)
    series[n] = moments[n - family.lowest_degree()] / family.norm_squared(n);
  return series;
}

} // namespace galerkit

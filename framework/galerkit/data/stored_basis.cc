#include <galerkit/data/stored_basis.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit {
namespace {

// On [0, 1]. Newton's method finds the zeros of x P_n - P_(n-1) from Chebyshev's points.
Vector lobatto_points(size_t degree) {
  constexpr int passes = 30; // Far more than it takes, so no test of convergence is needed.
  Vector points;
  for (size_t k = 0; k <= degree; ++k) {
    double x = -std::cos(std::acos(-1) * to_real(k) / to_real(degree));
    for (int pass = 0; pass < passes; ++pass) {
      double before = 1, P = x;
      for (size_t n = 2; n <= degree; ++n)
        before = std::exchange(P, (to_real(2 * n - 1) * x * P - to_real(n - 1) * before) / to_real(n));
      x -= (x * P - before) / (to_real(degree + 1) * P);
    }
    points.push_back((x + 1) / 2);
  }
  return points;
}

} // namespace

Point cardinal(ConstView nodes, size_t count, size_t own, double x) {
  Point result{1, 0};
  for (size_t k = 0; k < count; ++k)
    if (const double distance = nodes[own] - nodes[k]; k != own)
      result = {result[0] * (x - nodes[k]) / distance, (result[1] * (x - nodes[k]) + result[0]) / distance};
  return result;
}

StoredBasis::StoredBasis(const StoredShape &shape)
    : nodes(shape.nodes()), is_triangle(shape.corners == 3), degree(shape.degree),
      steps(lobatto_points(degree)) {
  for (size_t k = 0; !shape.has_lobatto_nodes && k <= degree; ++k)
    steps[k] = to_real(k) / to_real(degree);
  const auto add_to_rim = [&](size_t i, size_t j) {
    rim.push_back(std::ranges::find(nodes, StoredShape::Node{i, j}) - nodes.begin());
  };
  for (size_t k = 0; k < degree; ++k)
    add_to_rim(k, 0);
  for (size_t k = 0; k < degree; ++k)
    add_to_rim(is_triangle ? degree - k : degree, k);
  for (size_t k = 0; k < degree && !is_triangle; ++k)
    add_to_rim(degree - k, degree);
  for (size_t k = 0; k < degree; ++k)
    add_to_rim(0, degree - k);
}

const std::vector<StoredJet> &StoredBasis::operator()(const Point &unit) const {
  thread_local std::vector<StoredJet> jets;
  thread_local std::vector<std::array<Point, 3>> factors; // Along each axis, and a triangle's third.
  factors.resize(degree + 1);
  for (size_t own = 0; own <= degree; ++own) {
    const auto factor = [&](double x) { return cardinal(steps, is_triangle ? own : degree + 1, own, x); };
    factors[own] = {factor(unit[0]), factor(unit[1]),
                    is_triangle ? factor(1 - unit[0] - unit[1]) : Point{1, 0}};
  }
  jets.clear();
  for (const auto &[i, j] : nodes) {
    const Point a = factors[i][0], b = factors[j][1], c = factors[is_triangle ? degree - i - j : 0][2];
    jets.push_back(
        {a[0] * b[0] * c[0], (a[1] * c[0] - a[0] * c[1]) * b[0], (b[1] * c[0] - b[0] * c[1]) * a[0]});
  }
  return jets;
}

} // namespace galerkit

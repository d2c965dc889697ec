#include <galerkit/cells/cell_map.h>

#include <cmath>

namespace galerkit {
namespace {

// Exact at both ends, and for equal ends, so that nodes on a side lie on it to the last digit.
double between(double a, double b, double share) { return share == 1 ? b : a + share * (b - a); }

// For each of the evenly spaced nodes, the polynomial that is 1 there, with its first two derivatives.
using NodalPolynomials = std::array<std::array<double, 3>, CellMap::highest_degree + 1>;
NodalPolynomials polynomials_at(double x, size_t degree) {
  NodalPolynomials all{};
  for (size_t node = 0; node <= degree; ++node) {
    auto &[value, slope, bend] = all[node] = {1, 0, 0};
    for (size_t other = 0; other <= degree; ++other)
      if (other != node) {
        const double gap = to_real(node) - to_real(other),
                     factor = (to_real(degree) * x - to_real(other)) / gap, rise = to_real(degree) / gap;
        bend = bend * factor + 2 * slope * rise;
        slope = slope * factor + value * rise;
        value *= factor;
      }
  }
  return all;
}

class BulgeAt {
public:
  BulgeAt(const CellMap::Bulge &of_cell, const Point &unit)
      : bulge(of_cell), in_r(polynomials_at(unit[0], bulge.degree)),
        in_s(polynomials_at(unit[1], bulge.degree)) {}

  void add_derivative(size_t along_r, size_t along_s, Point &sum) const {
    for (size_t j = 0, k = 0; j <= bulge.degree; ++j)
      for (size_t i = 0; i <= bulge.degree; ++i, ++k) {
        const double weight = in_r[i][along_r] * in_s[j][along_s];
        sum = {sum[0] + weight * bulge.shifts[k][0], sum[1] + weight * bulge.shifts[k][1]};
      }
  }

private:
  const CellMap::Bulge &bulge;
  NodalPolynomials in_r, in_s;
};

} // namespace

std::array<Point, 2> CellMap::Derivatives::inverse() const {
  const double area = determinant();
  return {{{s[1] / area, -s[0] / area}, {-r[1] / area, r[0] / area}}};
}

CellMap CellMap::through(std::span<const Point> two_to_four_corners) {
  CellMap map{};
  auto &c = map.corners;
  std::ranges::copy(two_to_four_corners.first(std::min(two_to_four_corners.size(), c.size())), c.begin());
  if (two_to_four_corners.size() == 2)
    c[2] = {c[0][0], 1};
  if (two_to_four_corners.size() < 4)
    c[3] = {c[1][0] + (c[2][0] - c[0][0]), c[2][1] + (c[1][1] - c[0][1])};
  return map;
}

Point CellMap::operator()(const Point &unit) const {
  const auto along = [&](size_t axis) {
    return between(between(corners[0][axis], corners[1][axis], unit[0]),
                   between(corners[2][axis], corners[3][axis], unit[0]), unit[1]);
  };
  Point place{along(0), along(1)};
  if (bulge)
    BulgeAt(*bulge, unit).add_derivative(0, 0, place);
  return place;
}

Bounds CellMap::bounds() const {
  Bounds box;
  for (const Point &corner : corners)
    box.include(corner);
  for (size_t k = 0; bulge && k < corners.size(); ++k)
    for (const Point &shift : bulge->shifts)
      box.include({corners[k][0] + 2 * shift[0], corners[k][1] + 2 * shift[1]});
  return box.widened(slack);
}

void CellMap::bend_to(const std::function<Point(const Point &)> &map, size_t degree) {
  bulge.reset();
  const size_t n = degree + 1;
  std::vector<Point> shifts(n * n);
  for (size_t k = 0; k < shifts.size(); ++k) {
    const Point unit{to_real(k % n) / to_real(degree), to_real(k / n) / to_real(degree)},
        curved = map(unit), straight = (*this)(unit);
    shifts[k] = {curved[0] - straight[0], curved[1] - straight[1]};
  }
  bulge = std::make_shared<Bulge>(Bulge{degree, std::move(shifts)});
}

Point CellMap::offset(const Point &unit) const {
  CellMap moved = *this;
  for (Point &corner : moved.corners)
    corner = {corner[0] - corners[0][0], corner[1] - corners[0][1]};
  return moved(unit);
}

CellMap::Derivatives CellMap::derivatives(const Point &unit) const {
  Derivatives d{};
  const auto &c = corners;
  for (size_t axis = 0; axis < 2; ++axis) {
    d.rs[axis] = (c[3][axis] - c[2][axis]) - (c[1][axis] - c[0][axis]);
    d.r[axis] = c[1][axis] - c[0][axis] + unit[1] * d.rs[axis];
    d.s[axis] = c[2][axis] - c[0][axis] + unit[0] * d.rs[axis];
  }
  if (bulge) {
    const BulgeAt here(*bulge, unit);
    here.add_derivative(1, 0, d.r);
    here.add_derivative(0, 1, d.s);
    here.add_derivative(2, 0, d.rr);
    here.add_derivative(1, 1, d.rs);
    here.add_derivative(0, 2, d.ss);
  }
  return d;
}

std::optional<Point> CellMap::reference_point(const Point &place) const {
  constexpr int most_iterations = 30; // Newton's method takes a few, unless the place is far outside.
  // Steps in the reference cell. In a thin cell, round-off may keep them above the first.
  constexpr double converged = 1e-12, acceptable = 1e-6;
  const Point wanted{place[0] - corners[0][0], place[1] - corners[0][1]};
  Point unit{0.4, 0.4}; // Inside a triangle too.
  double change = 1;
  for (int iteration = 0; iteration < most_iterations && change > converged; ++iteration) {
    const Point image = offset(unit);
    const auto inverse = inverse_jacobian(unit);
    change = 0;
    for (size_t k = 0; k < 2; ++k) {
      const double step = inverse[k][0] * (wanted[0] - image[0]) + inverse[k][1] * (wanted[1] - image[1]);
      unit[k] += step;
      change += std::abs(step);
    }
  }
  return change < acceptable ? std::optional(unit) : std::nullopt;
}

} // namespace galerkit

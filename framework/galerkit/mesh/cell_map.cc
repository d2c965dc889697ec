#include <galerkit/mesh/cell_map.h>

#include <cmath>

namespace galerkit {
namespace {

// Exact at both ends, and for equal ends, so that nodes on a side lie on it to the last digit.
double between(double a, double b, double share) { return share == 1 ? b : a + share * (b - a); }

} // namespace

std::array<Point, 2> CellMap::Derivatives::inverse() const {
  const double area = determinant();
  return {{{s[1] / area, -s[0] / area}, {-r[1] / area, r[0] / area}}};
}

Point CellMap::operator()(const Point &unit) const {
  const auto along = [&](size_t axis) {
    return between(between(corners[0][axis], corners[1][axis], unit[0]),
                   between(corners[2][axis], corners[3][axis], unit[0]), unit[1]);
  };
  return {along(0), along(1)};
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
  return d;
}

std::optional<Point> CellMap::reference_point(const Point &place) const {
  const Point wanted{place[0] - corners[0][0], place[1] - corners[0][1]};
  Point unit{0.4, 0.4};
  double change = 1;
  for (int iteration = 0; iteration < 30 && change > 1e-12; ++iteration) {
    const Point image = offset(unit);
    const auto inverse = inverse_jacobian(unit);
    change = 0;
    for (size_t k = 0; k < 2; ++k) {
      const double step = inverse[k][0] * (wanted[0] - image[0]) + inverse[k][1] * (wanted[1] - image[1]);
      unit[k] += step;
      change += std::abs(step);
    }
  }
  return change < 1e-6 ? std::optional(unit) : std::nullopt;
}

} // namespace galerkit

#include <galerkit/method/carried_values.h>

#include <galerkit/base/parallel.h>

#include <cmath>

namespace galerkit {
namespace {

std::optional<Vector> carried_by(const std::function<Point(Point)> &place_of, const DiscreteSystem &from,
                                 ConstView values, const DiscreteSystem &to) {
  if (from.names != to.names || from.layout.space(0).dimension() != to.layout.space(0).dimension())
    return {};
  Vector carried = transferred(from.layout, values, to.layout, place_of);
  return std::isfinite(parallel::max(max_norm(carried))) ? std::optional(carried) : std::nullopt;
}

} // namespace

std::optional<Vector> carried_values(const DiscreteSystem &from, ConstView values, const DiscreteSystem &to) {
  return carried_by({}, from, values, to);
}

std::optional<Vector> carried_guess(const DiscreteSystem &from, ConstView values, const DiscreteSystem &to) {
  if (auto in_place = carried_values(from, values, to))
    return in_place;
  const Region &old = from.layout.space(0).region(), &next = to.layout.space(0).region();
  const auto stretched = [&](Point point) {
    for (size_t axis = 0; axis < next.dimension; ++axis)
      point[axis] =
          std::lerp(old.lower[axis], old.upper[axis], (point[axis] - next.lower[axis]) / next.length(axis));
    return point;
  };
  return carried_by(stretched, from, values, to);
}

} // namespace galerkit

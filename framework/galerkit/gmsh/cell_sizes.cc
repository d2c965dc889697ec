#include <galerkit/gmsh/cell_sizes.h>

#include <galerkit/base/errors.h>
#include <galerkit/cells/plane_boundary.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit {

CellSizes::CellSizes(const Shape &of_shape, Expression size) : shape(of_shape), formula({size}, {"x", "y"}) {
  constexpr double resolved_share = 1e-8; // Of the shape. Below it, the mesher's own tolerances begin.
  const Bounds box = shape.bounds();
  least = resolved_share * std::max(box.upper[0] - box.lower[0], box.upper[1] - box.lower[1]);
}

double CellSizes::operator()(const Point &place) {
  constexpr double widest_arc = 0.5, growth = 0.5; // In radians; and of the size with the distance from it.
  double size = formula({place[0], place[1]});
  if (!(size >= least && std::isfinite(size)))
    throw InputError(
        size_key,
        fmt::format(
            "this is {:.3g} at {}, but must be at least {:.3g} all over the shape; add a least size to it",
            size, text_of(place), least));
  for (const auto &part : shape.parts)
    if (part.is_round()) {
      const auto [a, b] = part.radii;
      const double angle = part.angle_of(place),
                   radius_of_curve =
                       std::pow(std::hypot(a * std::sin(angle), b * std::cos(angle)), 3) / (a * b);
      size = std::min(size, widest_arc * radius_of_curve + growth * part.distance_to_outline(place));
    }
  return size;
}

// A box is quartered as long as it holds several cells of rather different sizes.
double CellSizes::count_in(const Bounds &box, size_t depth, double most) {
  constexpr size_t least_depth = 6;
  constexpr double area_of_triangle = 0.433, alike = 1.3, several = 4;
  const Point &low = box.lower, &high = box.upper;
  Point range{infinity, 0};
  double count = 0;
  for (size_t k = 0; k < 4 && depth >= least_depth; ++k)
    if (const Point place{std::lerp(low[0], high[0], k % 2 == 0 ? 0.21 : 0.79),
                          std::lerp(low[1], high[1], k < 2 ? 0.21 : 0.79)};
        shape.holds(place)) {
      const double size = (*this)(place);
      range = {std::min(range[0], size), std::max(range[1], size)};
      count += (high[0] - low[0]) * (high[1] - low[1]) / 4 / (area_of_triangle * size * size);
    }
  if (depth >= least_depth && (count < several || count > most || range[1] < alike * range[0]))
    return count;
  const Point middle{std::midpoint(low[0], high[0]), std::midpoint(low[1], high[1])};
  count = 0;
  for (size_t k = 0; k < 4 && count <= most; ++k) {
    Bounds quarter;
    quarter.include(middle);
    quarter.include({(k % 2 == 0 ? low : high)[0], (k < 2 ? low : high)[1]});
    count += count_in(quarter, depth + 1, most);
  }
  return count;
}

double CellSizes::count_cells(double most) { return count_in(shape.bounds(), 0, most); }

} // namespace galerkit

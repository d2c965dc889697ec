#include <galerkit/space/point_values.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Points sorted into a grid of boxes, so that a cell looks only at those near it.
class Bins {
public:
  Bins(const Mesh &mesh, const Points &points)
      : region(mesh.region),
        per_axis(static_cast<size_t>(std::pow(points.size(), 1 / to_real(region.dimension))) + 1),
        bins(region.dimension == 1 ? per_axis : per_axis * per_axis) {
    for (size_t point = 0; point < points.size(); ++point) {
      std::vector<Point> images{points[point]};
      for (size_t axis = 0; axis < region.dimension; ++axis)
        for (size_t k = images.size(); mesh.periodic[axis] && k-- > 0;)
          for (const auto &[side, other] :
               {std::pair(region.lower, region.upper), {region.upper, region.lower}})
            if (Point image = images[k]; std::abs(image[axis] - side[axis]) <= 1e-14 * region.length(axis)) {
              image[axis] = other[axis];
              images.push_back(image);
            }
      for (const Point &image : images)
        bins[bin(image[1], 1) * per_axis + bin(image[0], 0)].emplace_back(image, point);
    }
  }

  template <class Visit> void near(const CellMap &map, const Visit &visit) const {
    const auto [low, high] = map.bounds();
    for (size_t j = bin(low[1], 1); j <= bin(high[1], 1); ++j)
      for (size_t i = bin(low[0], 0); i <= bin(high[0], 0); ++i)
        for (const auto &[place, point] : bins[j * per_axis + i])
          if (place[0] >= low[0] && place[0] <= high[0] && place[1] >= low[1] && place[1] <= high[1])
            visit(place, point);
  }

private:
  size_t bin(double coordinate, size_t axis) const {
    if (axis >= region.dimension)
      return 0;
    return static_cast<size_t>(
        std::clamp((coordinate - region.lower[axis]) / region.length(axis) * to_real(per_axis), 0.0,
                   to_real(per_axis - 1)));
  }

  Region region;
  size_t per_axis;
  std::vector<std::vector<std::pair<Point, size_t>>> bins;
};

} // namespace

PointValues::PointValues(const Space &space, const Points &points) : cell_counts(points.size()) {
  const Bins bins(*space.mesh, points);
  for (size_t cell = 0; points.size() > 0 && cell < space.cell_count(); ++cell)
    bins.near(space.cell_maps[cell],
              [&](const Point &place, size_t point) { add_if_inside(space, cell, place, point); });
  parallel::sum(cell_counts);
}

void PointValues::add_if_inside(const Space &space, size_t cell, const Point &place, size_t point) {
  const auto unit = space.cell_maps[cell].locate(place, space.mesh->has_triangles);
  if (!unit)
    return;
  const auto inverse = space.cell_maps[cell].inverse_jacobian(*unit);
  std::vector<Sample> shapes;
  for (size_t i = 0; i < space.per_cell; ++i) {
    const auto shape = [&](Slot slot) {
      return space.backend->shape(i, slot, *unit) * space.shape_scale(cell, i);
    };
    const double along = shape(dx_slot), across = shape(dy_slot);
    shapes.push_back({shape(value_slot), along * inverse[0][0] + across * inverse[1][0],
                      along * inverse[0][1] + across * inverse[1][1]});
  }
  for (size_t part = 0; part < 3; ++part) {
    for (size_t i = 0; i < space.per_cell; ++i)
      rows.add(space.nodes_of(cell)[i], shapes[i][part]);
    rows.end_row();
  }
  found.push_back(point);
  ++cell_counts[point];
}

std::vector<Sample> PointValues::operator()(ConstView nodal) const {
  Vector sums(3 * cell_counts.size());
  for (size_t row = 0; row < rows.size(); ++row)
    sums[3 * found[row / 3] + row % 3] += rows.row(row, nodal);
  parallel::sum(sums);
  std::vector<Sample> samples(cell_counts.size());
  for (size_t k = 0; k < sums.size(); ++k)
    samples[k / 3][k % 3] = cell_counts[k / 3] > 0 ? sums[k] / cell_counts[k / 3] : not_a_number;
  return samples;
}

} // namespace galerkit

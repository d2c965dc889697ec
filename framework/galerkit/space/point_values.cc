#include <galerkit/space/point_values.h>

#include <galerkit/base/parallel.h>
#include <galerkit/cells/point_locator.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The point, and the same on the opposite sides if it lies on periodic ones.
std::vector<Point> periodic_images(const Mesh &mesh, const Point &point) {
  constexpr double on_the_side = 1e-14; // As a share of the period: the round-off of a typed coordinate.
  const Region &region = mesh.region;
  std::vector<Point> images{point};
  for (size_t axis = 0; axis < region.dimension; ++axis)
    for (size_t k = images.size(); mesh.periodic[axis] && k-- > 0;)
      for (const auto &[side, other] : {std::pair(region.lower, region.upper), {region.upper, region.lower}})
        if (Point image = images[k];
            std::abs(image[axis] - side[axis]) <= on_the_side * region.length(axis)) {
          image[axis] = other[axis];
          images.push_back(image);
        }
  return images;
}

} // namespace

PointValues::PointValues(const Space &space, const Points &points) : cell_counts(points.size()) {
  Points images;
  std::vector<size_t> originals;
  for (size_t point = 0; point < points.size(); ++point)
    for (const Point &image : periodic_images(*space.mesh, points[point])) {
      images.add(image);
      originals.push_back(point);
    }
  locate_all(MappedCells(space.cell_maps, space.mesh->has_triangles), images,
             [&](size_t image, const Location &at) {
               add_rows(space, at.cell, at.unit);
               found.push_back(originals[image]);
               ++cell_counts[originals[image]];
             });
  parallel::sum(cell_counts);
}

void PointValues::add_rows(const Space &space, size_t cell, const Point &unit) {
  const auto inverse = space.cell_maps[cell].inverse_jacobian(unit);
  std::vector<Sample> shapes;
  for (size_t i = 0; i < space.per_cell; ++i) {
    const auto shape = [&](Slot slot) {
      return space.backend->shape(i, slot, unit) * space.shape_scale(cell, i);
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

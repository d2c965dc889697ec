#include <galerkit/space/canvas.h>

#include <algorithm>
#include <numeric>

namespace galerkit {
namespace {

void subdivide_line(Space &space, const SpaceBackend &backend) {
  const size_t parts = pieces_of_cell(2, space.canvas.degree).size() / 2;
  Vector shapes;
  for (size_t k = 0; k <= parts; ++k)
    for (size_t i = 0; i < space.per_cell; ++i)
      shapes.push_back(backend.shape(i, value_slot, {to_real(k) / to_real(parts), 0}));
  for (size_t cell = 0; cell < space.cell_count(); ++cell)
    for (size_t k = cell == 0 ? 0 : 1; k <= parts; ++k) {
      if (const auto point = static_cast<std::int32_t>(space.canvas.points.size()); point > 0)
        space.canvas.pieces.insert(space.canvas.pieces.end(), {point - 1, point});
      space.canvas.points.add(space.cell_maps[cell]({to_real(k) / to_real(parts), 0}));
      for (size_t i = 0; i < space.per_cell; ++i)
        if (const double shape = shapes[k * space.per_cell + i]; shape != 0)
          space.line_samples.add(space.nodes_of(cell)[i], shape * space.shape_scale(cell, i));
      space.line_samples.end_row();
    }
}

// The pieces of one cell, by the cell's own numbers for its nodes.
std::vector<size_t> pieces_by_node(const Space &space) {
  std::vector<size_t> by_row(space.per_cell), pieces;
  std::iota(by_row.begin(), by_row.end(), 0);
  std::ranges::sort(by_row, {}, [&](size_t i) { return std::pair(space.support.y[i], space.support.x[i]); });
  for (const auto &[i, j] : pieces_of_cell(space.canvas.corners, space.degree))
    pieces.push_back(by_row[j * (space.degree + 1) - (space.mesh->has_triangles ? j * (j - 1) / 2 : 0) + i]);
  return pieces;
}

} // namespace

void make_canvas(Space &space, const SpaceBackend &backend, const std::vector<Index> &unmerged) {
  space.canvas.degree = std::max<size_t>(space.degree, 1);
  space.canvas.holds_polynomials = true;
  space.canvas.is_adapted = space.mesh->is_locally_refined;
  if (space.dimension() == 1)
    return subdivide_line(space, backend);
  space.canvas.corners = space.mesh->has_triangles ? 3 : 4;
  const Points &support = space.support;
  const auto pieces = pieces_by_node(space);
  std::vector<std::int32_t> point_of(unmerged.empty() ? 0 : std::ranges::max(unmerged) + 1, -1);
  space.canvas.pieces.reserve(space.cell_count() * pieces.size());
  space.canvas.points.x.reserve(point_of.size());
  space.canvas.points.y.reserve(point_of.size());
  space.canvas_nodes.reserve(point_of.size());
  for (size_t cell = 0; cell < space.cell_count(); ++cell)
    for (const size_t i : pieces) {
      std::int32_t &point = point_of[unmerged[cell * space.per_cell + i]];
      if (point < 0) {
        point = static_cast<std::int32_t>(space.canvas.points.size());
        space.canvas.points.add(space.cell_maps[cell](support[i]));
        space.canvas_nodes.push_back(space.nodes_of(cell)[i]);
      }
      space.canvas.pieces.push_back(point);
    }
}

} // namespace galerkit

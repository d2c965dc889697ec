#include <galerkit/data/vtk_cells.h>

#include <galerkit/base/canvas.h>
#include <galerkit/base/limits.h>

#include <algorithm>

namespace galerkit {
namespace {

using CellNodes = std::vector<StoredShape::Node>;

constexpr int vtk_polygon = 7, vtk_pixel = 8, vtk_serendipity = 23;

// The corners of the linear, the quadratic, the cubic and the Lagrange types.
const std::map<int, size_t> corners_of_type{{3, 2},  {21, 2}, {35, 2}, {68, 2}, {5, 3},  {22, 3},
                                            {69, 3}, {8, 4},  {9, 4},  {23, 4}, {28, 4}, {70, 4}};

CellNodes nodes_of_line(size_t degree) {
  CellNodes nodes{{0, 0}, {degree, 0}};
  for (size_t i = 1; i < degree; ++i)
    nodes.push_back({i, 0});
  return nodes;
}

// The corners, the edges going round, and then likewise the triangle within.
CellNodes nodes_of_triangle(size_t degree) {
  CellNodes nodes;
  for (size_t low = 0; 3 * low <= degree; ++low) {
    const size_t high = degree - 2 * low;
    nodes.push_back({low, low});
    if (high > low)
      nodes.insert(nodes.end(), {{high, low}, {low, high}});
    for (size_t edge = 0; edge < 3; ++edge)
      for (size_t k = 1; low + k < high; ++k)
        nodes.push_back(CellNodes{{low + k, low}, {high - k, low + k}, {low, high - k}}[edge]);
  }
  return nodes;
}

// The corners, the edges along the axes, and the rest row by row.
CellNodes nodes_of_quadrilateral(size_t degree) {
  CellNodes nodes{{0, 0}, {degree, 0}, {degree, degree}, {0, degree}};
  for (size_t edge = 0; edge < 4; ++edge)
    for (size_t k = 1; k < degree; ++k)
      nodes.push_back(CellNodes{{k, 0}, {degree, k}, {k, degree}, {0, k}}[edge]);
  for (size_t j = 1; j < degree; ++j)
    for (size_t i = 1; i < degree; ++i)
      nodes.push_back({i, j});
  return nodes;
}

VtkCell listed_as(const StoredShape &shape, const CellNodes &listed) {
  VtkCell cell{shape, {}};
  for (const auto &node : shape.nodes())
    cell.order.push_back(static_cast<size_t>(std::ranges::find(listed, node) - listed.begin()));
  return cell;
}

} // namespace

size_t dimension_of_vtk_type(int type) {
  constexpr int poly_vertex = 2, poly_line = 4, bezier_line = 75;
  constexpr std::array other_faces{6, vtk_polygon, 30, 34, 36, 76, 77};
  if (corners_of_type.contains(type))
    return corners_of_type.at(type) == 2 ? 1 : 2;
  return type <= poly_vertex                         ? 0
         : type == poly_line || type == bezier_line  ? 1
         : std::ranges::count(other_faces, type) > 0 ? 2
                                                     : 3;
}

std::optional<VtkCell> vtk_cell(int type, size_t points) {
  if (type == vtk_polygon && (points == 3 || points == 4))
    return listed_as({.corners = points, .degree = 1},
                     points == 3 ? nodes_of_triangle(1) : nodes_of_quadrilateral(1));
  if (type == vtk_pixel && points == 4)
    return listed_as({.corners = 4, .degree = 1}, {{0, 0}, {1, 0}, {0, 1}, {1, 1}});
  if (type == vtk_serendipity && points == 8)
    return listed_as({.corners = 4, .degree = 2}, nodes_of_quadrilateral(2));
  for (size_t degree = 1; corners_of_type.contains(type) && degree <= limits::element_degree; ++degree) {
    const size_t corners = corners_of_type.at(type);
    const CellNodes listed = corners == 2   ? nodes_of_line(degree)
                             : corners == 3 ? nodes_of_triangle(degree)
                                            : nodes_of_quadrilateral(degree);
    if (listed.size() == points)
      return listed_as({corners, degree}, listed);
  }
  return {};
}

VtkCell cell_of_pieces(size_t corners, size_t degree) {
  CellNodes listed = pieces_of_cell(corners, degree);
  // Every other point of a line is a node.
  if (corners == 2 && degree > 1)
    for (auto &node : listed)
      node = {node[0] / 2, node[0] % 2};
  return listed_as({.corners = corners, .degree = degree, .has_lobatto_nodes = corners == 4}, listed);
}

} // namespace galerkit

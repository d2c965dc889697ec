// A 2D mesh as a file describes it, before deal.II takes it over.
#pragma once

#include <galerkit/base/text.h>
#include <galerkit/boundary/named_sides.h>
#include <galerkit/cells/cell_map.h>

#include <map>

namespace galerkit {

using Edge = std::array<unsigned, 2>;
inline Edge sorted_edge(unsigned a, unsigned b) { return {std::min(a, b), std::max(a, b)}; }

/// Cells of one shape.
struct PlaneCells {
  /// Two boundary edges that are one. Their ends correspond.
  struct Tie {
    Edge first, second;
  };

  size_t count() const { return cells.size() / corners; }
  /// With the corners in deal.II's order, row by row, and curved if the cell is.
  CellMap map_of(size_t cell, std::span<const unsigned> by_rows) const;
  CellMap map_of(size_t cell) const;

  /// Those sides of the bounding box that an edge lies on.
  Names sides_of_box(const Edge &edge) const;

  Points vertices;
  Bounds box;
  size_t corners = 4;
  std::vector<unsigned> cells; ///< Vertex numbers, counter-clockwise round each cell.
  /// Of curved edges by their sorted ends, and of curved quadrilaterals that have one.
  std::map<Edge, Point> middles;
  std::map<size_t, Point> centres;
  /// For those edges of triangles whose true curve is known: the place at a share of the way from the first
  /// of the sorted ends. It goes before the middle.
  std::map<Edge, std::function<Point(double)>> arcs;
  std::map<std::string, std::vector<Point>> named_points;
  size_t hoops = 0; ///< See Region.
  /// The names and numbers of the physical groups that an edge is in, and the cells of each group.
  std::map<Edge, Names> edge_groups;
  std::map<std::string, std::vector<unsigned>> surfaces;
  Names empty_groups; ///< Named in the file, but without an element.
  std::vector<Tie> ties;
};

/// Refuses cells that overlap or hang together by one vertex, and warns of those that touch without sharing
/// nodes.
void check_connections(const PlaneCells &mesh);

} // namespace galerkit

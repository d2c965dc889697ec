// The part of Mesh that only a mesh from a file needs: curved cells, named curves and tied sides.
#include <galerkit/mesh/mesh.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/mesh/deal_ii_points.h>
#include <galerkit/mesh/distributed_triangles.h>

#include <deal.II/grid/grid_tools.h>

#include <set>

namespace galerkit {
namespace {

template <class Face> Edge edge_of(const Face &face) {
  return sorted_edge(face->vertex_index(0), face->vertex_index(1));
}

} // namespace

Mesh::Mesh(const PlaneCells &given, size_t refinements, Triangles triangles)
    : has_triangles(given.corners == 3), ties(given.ties), named_points(given.named_points),
      empty_groups(given.empty_groups), first_level(static_cast<int>(refinements)) {
  std::vector<dealii::Point<2>> vertices;
  vertices.reserve(given.vertices.size());
  for (size_t i = 0; i < given.vertices.size(); ++i)
    vertices.emplace_back(given.vertices.x[i], given.vertices.y[i]);
  std::vector<dealii::CellData<2>> cells;
  for (size_t first = 0; first < given.cells.size(); first += given.corners) {
    auto &corners = cells.emplace_back(given.corners).vertices;
    std::copy_n(&given.cells[first], given.corners, corners.begin());
    if (!has_triangles)
      std::swap(corners[2], corners[3]); // deal.II numbers a quadrilateral row by row.
  }
  if (!has_triangles)
    dealii::GridTools::consistently_order_cells(cells);
  for (size_t cell = 0; cell < cells.size(); ++cell)
    if (const CellMap map = given.map_of(cell, cells[cell].vertices); map.bulge)
      curved_cells[cell] = map;
  has_curved_cells = !curved_cells.empty();
  region = {2, given.box.lower, given.box.upper};
  region.hoops = given.hoops;
  const bool cuts = triangles == Triangles::distributed && has_triangles && ties.empty() &&
                    parallel::size() > 1 &&
                    to_real(cells.size()) * std::exp2(2 * refinements) >=
                        to_real(least_triangles_per_rank * parallel::size());
  plane = cuts ? std::make_shared<dealii::Triangulation<2>>() : empty_plane();
  plane->create_triangulation(vertices, cells, {});
  name_sides(given);
  tie_sides();

  double shortest = infinity;
  for (const auto &edge : plane->active_face_iterators())
    shortest = std::min(shortest, edge->diameter());
  region.finest_cell.fill(shortest / std::exp2(refinements));
  cuts ? keep_own_triangles(refinements) : plane->refine_global(static_cast<unsigned>(refinements));
}

void Mesh::keep_own_triangles(size_t refinements) {
  const DistributedTriangles part(*plane, refinements);
  plane = part.mesh;
  first_level = 0;
  const auto by_origin = std::exchange(curved_cells, {});
  for (size_t cell = 0; cell < part.origins.size(); ++cell)
    if (const auto map = by_origin.find(part.origins[cell]); map != by_origin.end())
      curved_cells.emplace_hint(curved_cells.end(), cell, map->second);
}

void Mesh::name_sides(const PlaneCells &given) {
  // A physical group called "left" or "Left" means that group, not the left side of the bounding box.
  std::set<std::string> taken;
  const auto take = [&](const Names &names) {
    for (const auto &name : names)
      taken.insert(lowercase(name) == "all" ? name : lowercase(name));
  };
  take(empty_groups);
  for (const auto &edge : given.edge_groups)
    take(edge.second);
  std::set<Edge> tied;
  for (const auto &[first, second] : ties)
    tied.insert({sorted_edge(first[0], first[1]), sorted_edge(second[0], second[1])});

  std::array<size_t, 2> tied_faces{}, open_faces{}; // On the sides of the bounding box across each axis.
  for (const bool on_boundary : {true, false}) {
    first_inner_id = side_names.size();
    for (const auto &face : plane->active_face_iterators()) {
      const auto groups = given.edge_groups.find(edge_of(face));
      if (face->at_boundary() != on_boundary || (!on_boundary && groups == given.edge_groups.end()))
        continue;
      Names names = on_boundary ? given.sides_of_box(edge_of(face)) : Names();
      if (on_boundary)
        names.insert(names.begin(), contains(names, "left") && touches_axis(region) ? axis_name : "all");
      const bool is_tied = tied.contains(edge_of(face));
      for (size_t side = 0; side < box_sides.size(); ++side)
        (is_tied ? tied_faces : open_faces)[side / 2] += contains(names, box_sides[side]) ? 1 : 0;
      std::erase_if(names,
                    [&](const std::string &name) { return taken.contains(name) && name != axis_name; });
      if (groups != given.edge_groups.end())
        names.insert(names.end(), groups->second.begin(), groups->second.end());
      if (is_tied)
        std::ranges::copy_if(std::exchange(names, {}), std::back_inserter(tied_groups),
                             [](const auto &name) { return name != "all"; });
      else if (names.empty())
        names.emplace_back(); // Still a side, though "all" is taken.
      const auto id = std::find(side_names.begin() + static_cast<std::ptrdiff_t>(first_inner_id),
                                side_names.end(), names) -
                      side_names.begin();
      if (id == std::ssize(side_names))
        side_names.push_back(names);
      on_boundary ? face->set_boundary_id(static_cast<dealii::types::boundary_id>(id))
                  : face->set_manifold_id(static_cast<dealii::types::manifold_id>(id));
    }
  }
  for (size_t axis = 0; axis < 2; ++axis) {
    constexpr double round_off = 1e-9; // As a share of the period: a file's coordinates are not exact.
    const auto crosses = [&](const PlaneCells::Tie &tie) {
      return std::ranges::all_of(std::array{0, 1}, [&](int end) {
        const Point shift =
            plain(plane->get_vertices()[tie.first[end]] - plane->get_vertices()[tie.second[end]]);
        return std::abs(std::abs(shift[axis]) - region.length(axis)) + std::abs(shift[1 - axis]) <
               round_off * region.length(axis);
      });
    };
    periodic[axis] = open_faces[axis] == 0 && tied_faces[axis] > 0 &&
                     2 * std::ranges::count_if(ties, crosses) == static_cast<long>(tied_faces[axis]);
  }
}

// For indicators and balanced refinement across the ties. A space makes the constraints.
void Mesh::tie_sides() {
  using Cell = dealii::Triangulation<2>::cell_iterator;
  if (ties.empty() || has_triangles)
    return;
  std::map<Edge, std::pair<Cell, unsigned>> faces;
  for (const auto &cell : plane->active_cell_iterators())
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        faces[edge_of(cell->face(face))] = {cell, face};
  std::vector<dealii::GridTools::PeriodicFacePair<Cell>> pairs;
  // deal.II has changed how it writes this.
  const auto orientation = [](bool is_flipped) -> decltype(pairs[0].orientation) {
    return is_flipped ? (DEAL_II_VERSION_GTE(9, 7, 0)   ? 1
                         : DEAL_II_VERSION_GTE(9, 6, 0) ? 0
                                                        : 3)
                      : (DEAL_II_VERSION_GTE(9, 7, 0) ? 0 : 1);
  };
  for (const auto &[first, second] : ties) {
    const auto a = faces.extract(sorted_edge(first[0], first[1])),
               b = faces.extract(sorted_edge(second[0], second[1]));
    if (!a || !b)
      throw InputError(
          "Mesh/File",
          "the file ties one curve to several others; tie curves in pairs, or set Mesh/Periodic = none");
    const auto starts_with = [](const auto &entry, unsigned vertex) {
      return entry.mapped().first->face(entry.mapped().second)->vertex_index(0) == vertex;
    };
    const bool is_flipped = starts_with(a, first[0]) != starts_with(b, second[0]);
    pairs.push_back({{a.mapped().first, b.mapped().first},
                     {a.mapped().second, b.mapped().second},
                     orientation(is_flipped),
                     dealii::FullMatrix<double>()});
  }
  plane->add_periodicity(pairs);
}

CellMap Mesh::bent(const CellMap &straight, size_t coarse_cell) const {
  const auto curved = curved_cells.find(coarse_cell);
  if (curved == curved_cells.end())
    return straight;
  // The cell within the reference cell of the coarse one.
  std::vector<Point> units(has_triangles ? 3 : 4), places(units.size());
  for (size_t k = 0; k < units.size(); ++k) {
    units[k] = CellMap{curved->second.corners}.reference_point(straight.corners[k]).value_or(Point());
    places[k] = curved->second(units[k]);
  }
  CellMap map = CellMap::through(places);
  map.bend_to([&, part = CellMap::through(units)](const Point &unit) { return curved->second(part(unit)); },
              curved->second.bulge->degree);
  return map;
}

} // namespace galerkit

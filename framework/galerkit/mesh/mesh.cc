#include <galerkit/mesh/mesh.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/mesh/refinement_tree.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <fmt/core.h>

#include <numeric>

namespace galerkit {
namespace {

const Names box_sides{"left", "right", "bottom", "top"};

std::shared_ptr<dealii::Triangulation<2>> empty_plane() {

  // p4est balances across vertices. Doing so on one rank too gives the same mesh on any number.
  const auto smoothing = dealii::Triangulation<2>::limit_level_difference_at_vertices;
  if (parallel::size() == 1)
    return std::make_shared<dealii::Triangulation<2>>(smoothing);
  dealii::MultithreadInfo::set_thread_limit(1);        // The ranks have the cores.
  sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT); // Or p4est writes among the results.
  return std::make_shared<dealii::parallel::distributed::Triangulation<2>>(MPI_COMM_WORLD, smoothing);
}

template <int dim> void fill_box(dealii::Triangulation<dim> &mesh, const Box &box, size_t refinements) {
  // Every rank holds the coarse mesh, so as many cells as possible should come from refinement.
  size_t stride = 1;
  const auto halves = [&](const Vector &vertices) {
    return (vertices.size() - 1) % (2 * stride) == 0 && vertices.size() > 8 * stride;
  };
  for (; dim == 2 && box.uniform && std::ranges::all_of(box.vertices, halves); stride *= 2)
    ++refinements;

  std::vector<unsigned> counts;
  dealii::Point<dim> corner;
  for (int axis = 0; axis < dim; ++axis)
    corner[axis] = counts.emplace_back((box.vertices[axis].size() - 1) / stride);
  dealii::Triangulation<dim> numbered;
  dealii::Triangulation<dim> &coarse = parallel::size() > 1 ? numbered : mesh;
  dealii::GridGenerator::subdivided_hyper_rectangle(coarse, counts, {}, corner, true);
  dealii::GridTools::transform(
      [&](dealii::Point<dim> point) {
        for (int axis = 0; axis < dim; ++axis)
          point[axis] = box.vertices[axis][std::lround(point[axis]) * stride];
        return point;
      },
      coarse);
  if (&coarse != &mesh)
    mesh.copy_triangulation(coarse);

  if constexpr (dim == 2) {
    std::vector<dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
        pairs;
    for (int axis = 0; axis < dim; ++axis)
      if (box.periodic[axis])
        dealii::GridTools::collect_periodic_faces(mesh, 2 * axis, 2 * axis + 1, axis, pairs);
    if (!pairs.empty())
      mesh.add_periodicity(pairs);
  }
  mesh.refine_global(static_cast<unsigned>(refinements));
}

Names sides_touched(const Region &region, const dealii::Point<2> &a, const dealii::Point<2> &b) {
  Names names{"all"};
  for (unsigned side = 0; side < 4; ++side) {
    const unsigned axis = side / 2;
    const double wall = (side % 2 == 0 ? region.lower : region.upper)[axis];
    if (std::max(std::abs(a[axis] - wall), std::abs(b[axis] - wall)) <= 1e-10 * region.length(axis))
      names.push_back(box_sides[side]);
  }
  return names;
}

} // namespace

Mesh::Mesh(const Box &box, size_t refinements) : periodic(box.periodic), is_box(true) {
  region.dimension = box.vertices[1].empty() ? 1 : 2;
  region.axes[1] = box.second_axis;
  for (size_t axis = 0; axis < region.dimension; ++axis) {
    region.lower[axis] = box.vertices[axis].front();
    region.upper[axis] = box.vertices[axis].back();
    Vector widths(box.vertices[axis].size());
    std::adjacent_difference(box.vertices[axis].begin(), box.vertices[axis].end(), widths.begin());
    region.finest_cell[axis] = *std::min_element(widths.begin() + 1, widths.end()) / std::exp2(refinements);
    lines[axis] = {region.lower[axis]};
    for (size_t k = 1; k < widths.size(); ++k)
      for (size_t part = 1; part <= 1U << refinements; ++part)
        lines[axis].push_back(std::lerp(box.vertices[axis][k - 1], box.vertices[axis][k],
                                        to_real(part) / std::exp2(refinements)));
    uniform_cells[axis] = box.uniform ? (box.vertices[axis].size() - 1) << refinements : 0;
    for (const size_t side : {2 * axis, 2 * axis + 1})
      side_names.push_back(periodic[axis] ? Names() : Names{"all", box_sides[side]});
  }
  if (region.dimension == 1)
    fill_box(*(line = std::make_shared<dealii::Triangulation<1>>()), box, refinements);
  else
    fill_box(*(plane = empty_plane()), box, refinements);
}

Mesh::Mesh(const PlaneCells &given, size_t refinements) : has_triangles(given.corners == 3) {
  region.dimension = 2;
  region.lower = {std::ranges::min(given.vertices.x), std::ranges::min(given.vertices.y)};
  region.upper = {std::ranges::max(given.vertices.x), std::ranges::max(given.vertices.y)};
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
  plane = has_triangles ? std::make_shared<dealii::Triangulation<2>>() : empty_plane();
  plane->create_triangulation(vertices, cells, {});

  // A physical group called "left" means that group, not the left side of the bounding box.
  const std::map groups(given.edge_groups.begin(), given.edge_groups.end());
  std::set<std::string> taken;
  for (const auto &group : groups)
    for (const auto &name : group.second)
      taken.insert(lowercase(name));
  taken.erase("all");
  for (const auto &face : plane->active_face_iterators()) {
    if (!face->at_boundary())
      continue;
    Names names = sides_touched(region, face->vertex(0), face->vertex(1));
    std::erase_if(names, [&](const std::string &name) { return taken.contains(name); });
    const unsigned a = face->vertex_index(0), b = face->vertex_index(1);
    if (const auto group = groups.find({std::min(a, b), std::max(a, b)}); group != groups.end())
      names.insert(names.end(), group->second.begin(), group->second.end());
    const auto id = std::ranges::find(side_names, names) - side_names.begin();
    if (id == std::ssize(side_names))
      side_names.push_back(names);
    face->set_boundary_id(static_cast<dealii::types::boundary_id>(id));
  }
  double shortest = infinity;
  for (const auto &edge : plane->active_face_iterators())
    shortest = std::min(shortest, edge->diameter());
  region.finest_cell.fill(shortest / std::exp2(refinements));
  plane->refine_global(static_cast<unsigned>(refinements));
}

void Mesh::refine(const std::vector<bool> &marked) {
  const auto refine_marked = [&](auto &mesh) {
    size_t index = 0;
    for (const auto &cell : owned_cells_in_order(mesh))
      if (marked.at(index++))
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  };
  line ? refine_marked(*line) : refine_marked(*plane);
  uniform_cells = {};
  is_locally_refined = true;
}

bool Mesh::exchange(State &state) {
  if (!state.restoring() && !is_locally_refined)
    return false;
  if (!(line ? exchange_refinement(state, *line) : exchange_refinement(state, *plane)))
    return false;
  uniform_cells = {};
  return is_locally_refined = true;
}

std::string Mesh::name_of_side(size_t id) const {
  Names names = side_names[id];
  std::erase(names, "all");
  return names.empty() ? "the boundary without a name" : joined(names, " or ");
}

BoundaryPart Mesh::sides(const Names &names, const std::string &key) const {
  BoundaryPart all(side_names.size());
  for (const auto &name : names) {
    const BoundaryPart one = side(name, key);
    for (size_t id = 0; id < all.size(); ++id)
      all[id] = all[id] || one[id];
  }
  return all;
}

BoundaryPart Mesh::side(const std::string &name, const std::string &key) const {
  Names known;
  BoundaryPart part(side_names.size());
  for (size_t id = 0; id < part.size(); ++id)
    for (const auto &own : side_names[id]) {
      if (!contains(known, own))
        known.push_back(own);
      part[id] = part[id] || lowercase(own) == lowercase(name);
    }
  if (known.empty())
    throw InputError(key, "a periodic mesh has no boundary; remove this key or Mesh/Periodic");
  if (std::ranges::count(part, true) == 0)
    throw InputError(
        key,
        fmt::format("the boundary has no side {}; it has: {}{}", name, joined(known),
                    is_box ? "" : ". Gmsh's format 2.2 keeps physical curves only with Mesh.SaveAll = 0"));
  return part;
}

} // namespace galerkit

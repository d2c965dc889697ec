#include <galerkit/mesh/mesh.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/mesh/rank_change.h>
#include <galerkit/mesh/refinement_tree.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <fmt/format.h>

#include <numeric>

namespace galerkit {
namespace {

template <int dim> std::vector<CellPath> paths_in(const dealii::Triangulation<dim> &mesh) {
  std::vector<CellPath> paths;
  for (typename dealii::Triangulation<dim>::cell_iterator cell : owned_cells_in_order(mesh)) {
    CellPath &path = paths.emplace_back();
    path.children.resize(cell->level());
    for (; cell->level() > 0; cell = cell->parent())
      for (unsigned k = 0; k < cell->parent()->n_children(); ++k)
        if (cell->parent()->child_index(k) == cell->index())
          path.children[cell->level() - 1] = static_cast<char>(k);
    path.coarse = cell->id().get_coarse_cell_id();
  }
  return paths;
}

// Gives the cells that this rank had, if the mesh was changed.
template <int dim>
std::optional<std::vector<CellPath>> adapt_cells(dealii::Triangulation<dim> &mesh,
                                                 const std::vector<int> &marks, int first_level,
                                                 double least_share) {
  const auto cells = owned_cells_in_order(mesh);
  for (size_t k = 0; k < cells.size(); ++k)
    if (marks.at(k) > 0)
      cells[k]->set_refine_flag();
    else if (marks[k] < 0 && cells[k]->level() > first_level)
      cells[k]->set_coarsen_flag();
  share_flags(mesh);
  prepare_refinement(mesh);
  const double changing = parallel::sum(static_cast<double>(std::ranges::count_if(
      cells, [](const auto &cell) { return cell->refine_flag_set() || cell->coarsen_flag_set(); })));
  const bool is_worth_it = changing > 0 && changing >= least_share * parallel::sum(to_real(cells.size()));
  std::optional<std::vector<CellPath>> former;
  if (is_worth_it) {
    former = paths_in(mesh);
    mesh.execute_coarsening_and_refinement();
  }
  for (const auto &cell : mesh.active_cell_iterators()) {
    cell->clear_refine_flag();
    cell->clear_coarsen_flag();
  }
  return former;
}

template <int dim> void fill_box(dealii::Triangulation<dim> &mesh, const Box &box, size_t refinements) {
  // Every rank holds the coarse mesh, so as many cells as possible should come from refinement.
  constexpr size_t fewest_to_join = 8; // Cells along an axis, so that the coarse mesh keeps at least 4.
  size_t stride = 1;
  const auto halves = [&](const Vector &vertices) {
    return (vertices.size() - 1) % (2 * stride) == 0 && vertices.size() > fewest_to_join * stride;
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

} // namespace

std::shared_ptr<dealii::Triangulation<2>> Mesh::empty_plane() const {
  using Serial = dealii::Triangulation<2>;
  // p4est balances across vertices. Doing so on one rank too gives the same mesh on any number.
  const auto smoothing = has_triangles ? Serial::none : Serial::limit_level_difference_at_vertices;
  if (parallel::size() == 1)
    return std::make_shared<Serial>(smoothing);
  // Without p4est each rank holds all cells and owns a part, unless distributed_triangles.h applies.
  using Shared = dealii::parallel::shared::Triangulation<2>;
  if (!is_held_by_p4est(*this, parallel::size()))
    return std::make_shared<Shared>(MPI_COMM_WORLD, smoothing, false,
                                    has_triangles ? Shared::partition_auto : Shared::partition_zorder);
  sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT); // Or p4est writes among the results.
  return std::make_shared<dealii::parallel::distributed::Triangulation<2>>(MPI_COMM_WORLD, smoothing);
}

Mesh::Mesh(const Box &box, size_t refinements) : periodic(box.periodic), is_box(true) {
  region.dimension = box.vertices[1].empty() ? 1 : 2;
  region.axes[1] = box.second_axis;
  side_names = NamedSides::of_box(region.dimension).by_id;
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
    uniform_cells[axis] = box.uniform && box.hoops == 0 ? (box.vertices[axis].size() - 1) << refinements : 0;
    if (periodic[axis])
      side_names[2 * axis] = side_names[2 * axis + 1] = {};
  }
  if (region.dimension == 1)
    fill_box(*(line = std::make_shared<dealii::Triangulation<1>>()), box, refinements);
  else
    fill_box(*(plane = empty_plane()), box, refinements);
  first_inner_id = side_names.size();
  region.hoops = box.hoops;
  if (touches_axis(region))
    side_names[0][0] = axis_name;
  first_level = static_cast<int>(line ? line->n_global_levels() : plane->n_global_levels()) - 1;
}

bool Mesh::adapt(const std::vector<int> &marks, double least_share) {
  replaced_cells = line ? adapt_cells(*line, marks, first_level, least_share)
                        : adapt_cells(*plane, marks, first_level, least_share);
  if (!replaced_cells)
    return false;
  uniform_cells = {};
  return is_locally_refined = true;
}

std::vector<size_t> Mesh::halvings() const {
  std::vector<size_t> counts;
  const auto count = [&](const auto &mesh) {
    for (const auto &cell : owned_cells_in_order(mesh))
      counts.push_back(cell->level() - first_level);
  };
  line ? count(*line) : count(*plane);
  return counts;
}

std::vector<CellPath> Mesh::cell_paths() const { return line ? paths_in(*line) : paths_in(*plane); }

bool Mesh::is_closed() const {
  return std::ranges::all_of(std::span(side_names).first(first_inner_id), &Names::empty);
}

bool Mesh::exchange(State &state) {
  state.declare("mesh.refined", State::Extent::local);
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
  std::erase(names, "");
  if (is_axis(id))
    return "the axis";
  return names.empty() ? "the boundary without a name" : joined(names, " or ");
}

} // namespace galerkit

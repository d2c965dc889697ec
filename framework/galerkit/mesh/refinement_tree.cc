#include <galerkit/mesh/refinement_tree.h>

#include <galerkit/base/parallel.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <set>
#include <utility>

namespace galerkit {
namespace {

Vector path_to(const dealii::CellId &cell) {
  Vector path{to_real(cell.get_coarse_cell_id())};
  for (const auto child : cell.get_child_indices())
    path.push_back(child);
  return path;
}

// The lists come one rank's at a time, so that no rank holds the whole tree.
std::set<Vector> listed_on_any_rank(const Vector &list, const std::set<Vector> &asked) {
  std::set<Vector> found;
  Vector path;
  for (size_t rank = 0; rank < parallel::size(); ++rank)
    for (const double entry : parallel::broadcast(list, rank)) {
      if (entry != end_of_path) {
        path.push_back(entry);
        continue;
      }
      if (asked.contains(path))
        found.insert(path);
      path.clear();
    }
  return found;
}

} // namespace

template <int dim> void share_flags(dealii::Triangulation<dim> &mesh) {
  if (dynamic_cast<dealii::parallel::shared::Triangulation<dim> *>(&mesh) == nullptr)
    return;
  Vector flags(mesh.n_active_cells());
  for (const auto &cell : owned_cells_in_order(mesh))
    flags[cell->active_cell_index()] = cell->refine_flag_set() ? 1 : cell->coarsen_flag_set() ? -1 : 0;
  parallel::sum(flags);
  for (const auto &cell : mesh.active_cell_iterators())
    if (const double flag = flags[cell->active_cell_index()]; flag != 0)
      flag > 0 ? cell->set_refine_flag() : cell->set_coarsen_flag();
}

template <int dim> void prepare_refinement(dealii::Triangulation<dim> &mesh) {
  const auto next_level = [](const auto &cell) {
    return cell->level() + (cell->refine_flag_set() ? 1 : 0) - (cell->coarsen_flag_set() ? 1 : 0);
  };
  for (bool has_raised = true; std::exchange(has_raised, false);) {
    mesh.prepare_coarsening_and_refinement();
    if (dim == 1 || parallel::size() > 1) // Any difference is fine on a line, and p4est sees to it.
      return;
    for (const auto &cell : mesh.active_cell_iterators())
      for (const unsigned face : cell->face_indices()) {
        if (!cell->at_boundary(face) || !cell->has_periodic_neighbor(face))
          continue;
        const auto other = cell->periodic_neighbor(face);
        if (other->is_active() && !other->refine_flag_set() && next_level(cell) > next_level(other) + 1) {
          other->coarsen_flag_set() ? other->clear_coarsen_flag() : other->set_refine_flag();
          has_raised = true;
        }
      }
  }
}

// Each pass mends one level. Cells move between the ranks, so each pass asks for the paths near its cells
// again.
template <int dim>
bool restore_refinement(dealii::Triangulation<dim> &mesh, const Vector &paths, Refinement wanted) {
  constexpr size_t most_passes = 100; // More than a mesh has levels, since a double has 53 bits.
  for (size_t pass = 0; pass < most_passes; ++pass) {
    const auto cells = owned_cells_in_order(mesh);
    std::set<Vector> asked;
    for (const auto &cell : cells) {
      asked.insert(path_to(cell->id()));
      if (cell->level() > 0)
        asked.insert(path_to(cell->parent()->id()));
    }
    const auto refined = listed_on_any_rank(paths, asked);
    bool refines = false, coarsens = false;
    for (const auto &cell : cells)
      if (refined.contains(path_to(cell->id()))) {
        cell->set_refine_flag();
        refines = true;
      } else if (cell->level() > 0 && !refined.contains(path_to(cell->parent()->id()))) {
        cell->set_coarsen_flag();
        coarsens = true;
      }
    if (!parallel::any(refines || coarsens))
      return pass > 0;
    const auto count = mesh.n_global_active_cells();
    share_flags(mesh);
    mesh.execute_coarsening_and_refinement();
    if (wanted == Refinement::at_least && !parallel::any(refines) && mesh.n_global_active_cells() == count)
      return true;
  }
  throw std::logic_error(
      "the stored mesh cannot be made again; the triangulation's smoothing may prevent it");
}

template <int dim> bool exchange_refinement(State &state, dealii::Triangulation<dim> &mesh) {
  const std::string name = "mesh.refined";
  if (state.restoring() && !state.arrays.contains(name))
    return false;
  std::set<Vector> refined;
  Vector list;
  if (!state.restoring())
    for (const auto &cell : owned_cells_in_order(mesh))
      for (Vector path = path_to(cell->id());
           path.pop_back(), !path.empty() && refined.insert(path).second;) {
        list.insert(list.end(), path.begin(), path.end());
        list.push_back(end_of_path);
      }
  state(name, list);
  return state.restoring() && restore_refinement(mesh, list, Refinement::exact);
}

template void share_flags(dealii::Triangulation<1> &);
template void share_flags(dealii::Triangulation<2> &);
template void prepare_refinement(dealii::Triangulation<1> &);
template void prepare_refinement(dealii::Triangulation<2> &);
template bool restore_refinement(dealii::Triangulation<2> &, const Vector &, Refinement);
template bool exchange_refinement(State &, dealii::Triangulation<1> &);
template bool exchange_refinement(State &, dealii::Triangulation<2> &);

} // namespace galerkit

// The refinement of a deal.II triangulation in a checkpoint. deal.II's own order of the cells depends on the
// history of the mesh, so whatever is stored with it follows the order of the tree.
#pragma once

#include <galerkit/plugin/state.h>

#include <deal.II/grid/cell_id.h>
#include <deal.II/grid/tria.h>

#include <algorithm>

namespace galerkit {

/// This rank's cells of a Triangulation or DoFHandler, depth first from each coarse cell. In 1D that is from
/// left to right.
template <class Cells> auto owned_cells_in_order(const Cells &mesh) {
  std::vector<typename Cells::active_cell_iterator> cells;
  const auto descend = [&](const auto &self, const typename Cells::cell_iterator &cell) -> void {
    for (unsigned k = 0; k < cell->n_children(); ++k)
      self(self, cell->child(k));
    if (cell->is_active() && cell->is_locally_owned())
      cells.emplace_back(cell);
  };
  for (const auto &coarse : mesh.cell_iterators_on_level(0))
    descend(descend, coarse);
  return cells;
}

/// On a mesh that every rank holds whole, gives all ranks the flags that each has set on its own cells.
template <int dim> void share_flags(dealii::Triangulation<dim> &mesh);

/// Use it in place of prepare_coarsening_and_refinement(), which on one rank lets the cells on the two sides
/// of a periodic boundary differ by more than one level.
template <int dim> void prepare_refinement(dealii::Triangulation<dim> &mesh);

/// A stored refinement is the path to each refined cell, and this after each. A path is the id of the coarse
/// cell, then the child taken on each level.
constexpr double end_of_path = -1;

/// Whether cells that the triangulation refuses to join are a fault.
enum class Refinement { exact, at_least };
/// Refines and coarsens until the mesh is as the paths of all ranks say. True if it changed.
template <int dim>
bool restore_refinement(dealii::Triangulation<dim> &mesh, const Vector &paths, Refinement wanted);

/// Hands over which cells are refined, or refines and coarsens until they are again. True if the mesh
/// changed.
template <int dim> bool exchange_refinement(State &state, dealii::Triangulation<dim> &mesh);

} // namespace galerkit

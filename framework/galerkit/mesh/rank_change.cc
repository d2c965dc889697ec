#include <galerkit/mesh/rank_change.h>

#include <galerkit/base/parallel.h>
#include <galerkit/mesh/deal_ii_points.h>
#include <galerkit/mesh/refinement_tree.h>

#include <deal.II/base/utilities.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <numeric>

namespace galerkit {
namespace {

// The id of each coarse cell on so many ranks. deal.II reorders them for p4est, to keep neighbours together.
std::vector<dealii::types::global_dof_index> coarse_ids(const Mesh &mesh, size_t ranks) {
  std::vector<dealii::types::global_dof_index> ids(mesh.plane->n_cells(0));
  std::iota(ids.begin(), ids.end(), 0);
  if (is_held_by_p4est(mesh, ranks)) {
    dealii::DynamicSparsityPattern neighbours;
    dealii::GridTools::get_vertex_connectivity_of_cells_on_level(*mesh.plane, 0, neighbours);
    dealii::SparsityTools::reorder_hierarchical(neighbours, ids);
  }
  return ids;
}

void renumber_coarse_cells(const Mesh &mesh, Vector &paths, size_t stored_ranks) {
  const auto cell_of = dealii::Utilities::invert_permutation(coarse_ids(mesh, stored_ranks));
  const auto id_now = coarse_ids(mesh, parallel::size());
  for (size_t k = 0; k < paths.size(); ++k)
    if (k == 0 || paths[k - 1] == end_of_path)
      paths[k] = id_now[cell_of.at(static_cast<size_t>(paths[k]))];
}

} // namespace

bool refine_as_stored(Mesh &mesh, Vector paths, size_t stored_ranks) {
  renumber_coarse_cells(mesh, paths, stored_ranks);
  if (!restore_refinement(*mesh.plane, paths, Refinement::at_least))
    return false;
  mesh.uniform_cells = {};
  return mesh.is_locally_refined = true;
}

std::vector<std::optional<ParentCell>> parent_cells(const Mesh &mesh) {
  std::vector<std::optional<ParentCell>> parents;
  for (const auto &cell : owned_cells_in_order(*mesh.plane)) {
    auto &found = parents.emplace_back();
    if (cell->level() == 0)
      continue;
    ParentCell parent{};
    for (const unsigned k : cell->parent()->vertex_indices()) {
      parent.map.corners.at(k) = plain(cell->parent()->vertex(k));
      if (cell->vertex_index(k) == cell->parent()->vertex_index(k))
        parent.offset = plain(dealii::GeometryInfo<2>::unit_cell_vertex(k) / 2);
    }
    found = parent;
  }
  return parents;
}

} // namespace galerkit

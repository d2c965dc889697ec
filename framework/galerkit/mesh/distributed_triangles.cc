#include <galerkit/mesh/distributed_triangles.h>

#include <galerkit/base/parallel.h>
#include <galerkit/mesh/refinement_tree.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

namespace galerkit {
namespace {

// Cells are numbered depth first in the whole mesh, so the children of n are 4 n to 4 n + 3.
struct Label {
  size_t number;
  dealii::types::subdomain_id owner;
};

// This rank's cells, and all that share a vertex with one.
struct Patch {
  // The labels are those of the active cells, depth first.
  Patch(const dealii::Triangulation<2> &mesh, const std::vector<Label> &of_cells)
      : new_number(mesh.n_vertices(), dealii::numbers::invalid_unsigned_int) {
    const auto cells = owned_cells_in_order(mesh);
    std::vector<bool> is_on_own_cell(mesh.n_vertices());
    for (size_t k = 0; k < cells.size(); ++k)
      for (unsigned v = 0; v < 3 && of_cells[k].owner == parallel::rank(); ++v)
        is_on_own_cell[cells[k]->vertex_index(v)] = true;
    description.cell_infos.resize(1);
    description.comm = MPI_COMM_WORLD;
    description.smoothing = dealii::Triangulation<2>::none;
    description.settings = dealii::TriangulationDescription::default_setting;
    for (size_t k = 0; k < cells.size(); ++k)
      if (std::ranges::any_of(std::array{0U, 1U, 2U},
                              [&](unsigned v) { return is_on_own_cell[cells[k]->vertex_index(v)]; }))
        add(cells[k], of_cells[k]);
  }

  void add(const dealii::Triangulation<2>::active_cell_iterator &cell, const Label &label) {
    auto &corners = description.coarse_cells.emplace_back(3).vertices;
    auto &info = description.cell_infos[0].emplace_back();
    info.subdomain_id = info.level_subdomain_id = label.owner;
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
    for (unsigned k = 0; k < 3; ++k) {
      unsigned &vertex = new_number[cell->vertex_index(k)];
      if (vertex == dealii::numbers::invalid_unsigned_int) {
        vertex = static_cast<unsigned>(description.coarse_cell_vertices.size());
        description.coarse_cell_vertices.push_back(cell->vertex(k));
      }
      corners[k] = vertex;
      info.manifold_line_ids[k] = cell->face(k)->manifold_id();
      if (cell->at_boundary(k))
        info.boundary_ids.emplace_back(k, cell->face(k)->boundary_id());
    }
    labels.push_back(label);
  }

  // A serial triangulation wants its cells numbered from 0, and a distributed one alike on all ranks.
  void fill(dealii::Triangulation<2> &mesh, bool is_distributed) {
    for (size_t k = 0; k < labels.size(); ++k) {
      const auto id = static_cast<dealii::types::coarse_cell_id>(is_distributed ? labels[k].number : k);
      description.coarse_cell_index_to_coarse_cell_id.push_back(id);
      description.cell_infos[0][k].id = dealii::CellId(id, {}).to_binary<2>();
    }
    mesh.create_triangulation(description);
  }

  dealii::TriangulationDescription::Description<2, 2> description;
  std::vector<Label> labels;
  std::vector<unsigned> new_number; // Of each vertex.
};

Patch own_part(dealii::Triangulation<2> &whole) {
  const auto ranks = static_cast<unsigned>(parallel::size());
#ifdef DEAL_II_WITH_METIS
  dealii::GridTools::partition_triangulation(ranks, whole);
#else
  dealii::GridTools::partition_triangulation_zorder(ranks, whole, false);
#endif
  std::vector<Label> labels;
  for (const auto &cell : owned_cells_in_order(whole))
    labels.push_back({labels.size(), cell->subdomain_id()});
  return {whole, labels};
}

Patch refined(Patch coarse, size_t times) {
  dealii::Triangulation<2> mesh;
  coarse.fill(mesh, false);
  mesh.refine_global(static_cast<unsigned>(times));
  std::vector<Label> labels;
  for (const auto &[number, owner] : coarse.labels)
    for (size_t child = 0; child < size_t{1} << 2 * times; ++child)
      labels.push_back({(number << 2 * times) + child, owner});
  return {mesh, labels};
}

} // namespace

DistributedTriangles::DistributedTriangles(dealii::Triangulation<2> &whole, size_t refinements)
    : mesh(std::make_shared<dealii::parallel::fullydistributed::Triangulation<2>>(MPI_COMM_WORLD)) {
  size_t left = refinements;
  for (; left > 0 && whole.n_active_cells() < least_triangles_per_rank * parallel::size(); --left)
    whole.refine_global();
  Patch patch = own_part(whole);
  whole.clear();
  if (left > 0)
    patch = refined(std::move(patch), left);
  patch.fill(*mesh, true);
  for (const Label &label : patch.labels)
    origins.push_back(label.number >> 2 * refinements);
}

} // namespace galerkit

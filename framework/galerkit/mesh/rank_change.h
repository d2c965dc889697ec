// What differs in a locally refined mesh between one rank and several, where p4est holds it.
#pragma once

#include <galerkit/cells/cell_map.h>
#include <galerkit/mesh/mesh.h>

namespace galerkit {

/// p4est knows no triangles, and loses ghost cells where the ties of a file meet.
inline bool is_held_by_p4est(const Mesh &mesh, size_t ranks) {
  return ranks > 1 && !mesh.has_triangles && mesh.ties.empty();
}

/// Gives a 2D mesh the refinement that was stored on so many ranks. Each rank brings any share of the paths.
/// p4est may halve a few cells more, since only it balances across the corners on a periodic side. True if
/// the mesh changed.
bool refine_as_stored(Mesh &mesh, Vector paths, size_t stored_ranks);

/// The cell of a rectangle of which another is a quarter.
struct ParentCell {
  CellMap map;
  Point offset; ///< Of the quarter, in the reference cell.
};
/// For each of this rank's cells. A coarse cell has none.
std::vector<std::optional<ParentCell>> parent_cells(const Mesh &mesh);

} // namespace galerkit

// After a change of the mesh, brings the data of the old cells to the ranks that now own their places.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/mesh/cell_path.h>

namespace galerkit {

struct CellValues {
  CellPath path;
  Vector values;
};

/// The old cells of all ranks that overlap this rank's `new_cells`, sorted by path. Only those that change
/// rank are sent. A cell has so many `children` when it is halved. Call it on all ranks.
std::vector<CellValues> migrated(std::vector<CellValues> old_cells, std::vector<CellPath> new_cells,
                                 size_t children);

} // namespace galerkit

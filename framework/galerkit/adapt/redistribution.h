// Carries a checkpoint to another number of ranks, cell by cell. No rank holds more than one stored part at a
// time.
#pragma once

#include <galerkit/space/field_layout.h>

namespace galerkit {

/// Notes the centre and the nodes of each cell.
void locate_values(const FieldLayout &layout, State &checkpoint);

/// Whether a rank stored other cells or nodes than it has now, as when another release cut the mesh. A mesh
/// that was refined locally cannot be compared before it is restored.
bool is_of_other_cells(const State &stored, const State &located);

/// Gives the mesh its stored refinement. True if that changed it.
bool restore_mesh(Mesh &mesh, const StoredParts &parts);

/// The state for this rank. Each array is treated by the extent that `live` declares for it.
/// Nothing if the parts do not say where their values lie, or hold long arrays of a plugin's own.
std::optional<State> redistributed(const FieldLayout &layout, const StoredParts &parts, const State &live);

} // namespace galerkit

// Cuts the cells of a space into straight pieces for drawing.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

/// Fills space.canvas and the tables for its values. `unmerged`
/// is like space.cell_nodes, but tells a node from its periodic image.
void make_canvas(Space &space, const SpaceBackend &backend, const std::vector<Index> &unmerged);

} // namespace galerkit

// Gives inside(NAME) its meaning on a mesh.
#pragma once

#include <galerkit/cells/plane_cells.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

/// For all formulas of the parameters. A point between two cells belongs to just one, so materials add up
/// to 1.
void bind_surfaces(const Parameters &parameters, const PlaneCells &mesh);

} // namespace galerkit

// The boundary of a mesh from a file.
#pragma once

#include <galerkit/cells/plane_cells.h>

namespace galerkit {

/// Each edge that only one cell has, in the direction of that cell, with the cell.
std::map<Edge, size_t> boundary_of(const PlaneCells &mesh);

/// As in "(0.5, 1)".
std::string text_of(const Point &place);

} // namespace galerkit

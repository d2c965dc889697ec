// The constraints across the periodic sides of a Gmsh mesh. deal.II 9.4 has them only for quadrilaterals
// whose faces are aligned. These follow from the shapes along each edge, so they hold for any cells,
// directions and levels.
#pragma once

#include <galerkit/cells/plane_cells.h>

namespace galerkit {

/// A face of an active cell on the boundary.
struct BoundaryFace {
  Edge coarse_edge;             ///< Sorted.
  Vector shares;                ///< Where its nodes lie along the coarse edge, from 0 to 1.
  std::vector<size_t> unknowns; ///< Of those nodes.
};

/// Each constrained unknown, with the weights of those that it follows.
using TiedUnknowns = std::map<size_t, std::vector<std::pair<size_t, double>>>;

TiedUnknowns tied_unknowns(const std::vector<PlaneCells::Tie> &ties, const std::vector<BoundaryFace> &faces);

} // namespace galerkit

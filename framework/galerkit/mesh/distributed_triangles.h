// Shares a mesh of triangles out among the ranks, which p4est cannot do. Each keeps its own cells and one
// layer around them.
#pragma once

#include <deal.II/grid/tria.h>

namespace galerkit {

/// Below this, a mesh is not worth cutting, and its parts come out uneven.
constexpr size_t least_triangles_per_rank = 200;

struct DistributedTriangles {
  /// Uses up `whole`. It is refined only until it can be cut evenly, and each rank refines its part further.
  DistributedTriangles(dealii::Triangulation<2> &whole, size_t refinements);

  std::shared_ptr<dealii::Triangulation<2>> mesh; ///< It has one level.
  std::vector<size_t> origins; ///< The coarse cell of `whole` that each of its cells lies in.
};

} // namespace galerkit

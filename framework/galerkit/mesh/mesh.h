// An interval, a rectangle or a Gmsh mesh, held by deal.II. Under MPI a 2D mesh is distributed.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/base/text.h>
#include <galerkit/plugin/state.h>

#include <memory>

namespace dealii {
template <int dim, int spacedim> class Triangulation;
}

namespace galerkit {

/// A tensor mesh. In 1D the second axis has no vertices.
struct Box {
  std::array<Vector, 2> vertices;
  std::array<bool, 2> periodic{};
  bool uniform = false;
  std::string second_axis = "y";
};

/// Cells of one shape in the plane.
struct PlaneCells {
  Points vertices;
  size_t corners = 4;
  std::vector<unsigned> cells; ///< Vertex numbers, counter-clockwise round each cell.
  /// The names and numbers of the groups that an edge is in, by its vertices in increasing order.
  std::vector<std::pair<std::array<unsigned, 2>, Names>> edge_groups;
};

/// For each boundary id, whether it belongs to the part.
using BoundaryPart = std::vector<bool>;

class Mesh {
public:
  explicit Mesh(const Box &box, size_t refinements = 0);
  Mesh(const PlaneCells &plane, size_t refinements);

  /// Refines the marked ones among this rank's cells. Of a space made before, only the tables still serve.
  void refine(const std::vector<bool> &marked);
  /// Hands the local refinement over, or takes it back. True if that changed the mesh.
  bool exchange(State &state);

  /// Throws an InputError for the key if there is no such side.
  BoundaryPart side(const std::string &name, const std::string &key) const;
  /// What a message calls a boundary id.
  std::string name_of_side(size_t id) const;
  BoundaryPart sides(const Names &names, const std::string &key) const;

  bool is_closed() const { return periodic[0] && (region.dimension == 1 || periodic[1]); }

  Region region;
  std::array<bool, 2> periodic{};
  bool is_box = false, has_triangles = false, is_locally_refined = false;
  /// The cells along each axis while all cells are equal, else zeros.
  std::array<size_t, 2> uniform_cells{};
  /// The vertices along each axis of a box, before any local refinement.
  std::array<Vector, 2> lines;
  /// What each boundary id answers to. A periodic side has no names.
  std::vector<Names> side_names;

  std::shared_ptr<dealii::Triangulation<1, 1>> line;  ///< In 1D.
  std::shared_ptr<dealii::Triangulation<2, 2>> plane; ///< In 2D.
};

} // namespace galerkit

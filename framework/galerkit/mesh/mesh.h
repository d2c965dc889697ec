// An interval, a rectangle or a Gmsh mesh, held by deal.II. Under MPI a 2D mesh is distributed.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/base/text.h>
#include <galerkit/cells/plane_cells.h>
#include <galerkit/mesh/cell_path.h>
#include <galerkit/plugin/state.h>

#include <cmath>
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
  size_t hoops = 0; ///< See Region.
};

/// Whether x is a radius that goes down to 0. The side there is called `axis_name` and not "all".
inline bool touches_axis(const Region &region) {
  constexpr double round_off = 1e-10; // As a share of the domain.
  return region.hoops > 0 && std::abs(region.lower[0]) <= round_off * region.length(0);
}
inline const std::string axis_name = "axis";

class Mesh {
public:
  explicit Mesh(const Box &box, size_t refinements = 0);
  /// Under MPI. A plugin that works on the triangulation itself may refine it, and so gets all triangles on
  /// every rank.
  enum class Triangles { whole, distributed };
  Mesh(const PlaneCells &plane, size_t refinements, Triangles triangles = Triangles::whole);

  /// Halves those of this rank's cells whose mark is positive, and joins families whose marks are all
  /// negative, if that changes at least `least_share` of the cells, and else leaves the mesh and gives false.
  /// Of a space made before, only the tables still serve.
  bool adapt(const std::vector<int> &marks, double least_share = 0);
  /// How often each of this rank's cells has been halved since the mesh was made.
  std::vector<size_t> halvings() const;
  /// Of this rank's cells, in the order that spaces have them.
  std::vector<CellPath> cell_paths() const;
  /// The same as it was before the last call of adapt().
  std::vector<CellPath> former_cell_paths() const { return replaced_cells ? *replaced_cells : cell_paths(); }
  /// The map of a cell with straight sides, bent as the coarse cell that it lies in.
  CellMap bent(const CellMap &straight, size_t coarse_cell) const;
  /// Hands the local refinement over, or takes it back. True if that changed the mesh.
  bool exchange(State &state);

  NamedSides named_sides() const { return {side_names, empty_groups, tied_groups, is_box}; }
  /// These throw an InputError for the key if there is no such side.
  BoundaryPart side(const std::string &name, const std::string &key) const {
    return named_sides().part(name, key);
  }
  BoundaryPart sides(const Names &names, const std::string &key) const {
    return named_sides().united(names, key);
  }
  /// What a message calls a boundary id.
  std::string name_of_side(size_t id) const;

  /// The axis has no area, so nothing is integrated over it.
  bool is_axis(size_t id) const { return region.hoops > 0 && contains(side_names[id], axis_name); }
  /// Whether all of the boundary is periodic.
  bool is_closed() const;

  Region region;
  std::array<bool, 2> periodic{};
  bool is_box = false, has_triangles = false, is_locally_refined = false;
  /// The cells along each axis while all cells are equal, also in their measure, else zeros.
  std::array<size_t, 2> uniform_cells{};
  /// The vertices along each axis of a box, before any local refinement.
  std::array<Vector, 2> lines;
  /// What each boundary id answers to. A periodic side has no names.
  /// The ids from `first_inner_id` on are curves inside the domain, which their edges carry as manifold ids.
  std::vector<Names> side_names;
  size_t first_inner_id = 0;
  /// Of a Gmsh mesh, by the vertex numbers of the coarse cells.
  std::vector<PlaneCells::Tie> ties;
  std::map<std::string, std::vector<Point>> named_points; ///< The physical points of a Gmsh mesh.
  bool is_curved() const { return has_curved_cells; }
  /// Whether each cell is an affine image of the reference triangle.
  bool has_straight_triangles() const { return has_triangles && !has_curved_cells; }

  std::shared_ptr<dealii::Triangulation<1, 1>> line;  ///< In 1D.
  std::shared_ptr<dealii::Triangulation<2, 2>> plane; ///< In 2D.

private:
  std::shared_ptr<dealii::Triangulation<2, 2>> empty_plane() const;
  void name_sides(const PlaneCells &given);
  void tie_sides();
  void keep_own_triangles(size_t refinements);

  std::map<size_t, CellMap> curved_cells; // By coarse cell.
  bool has_curved_cells = false;          // On any rank.
  Names empty_groups, tied_groups;
  int first_level = 0;
  std::optional<std::vector<CellPath>> replaced_cells; // Nothing if the last adapt() changed nothing.
};

} // namespace galerkit

// The keys of the Mesh subsection, and the space that they describe.
#pragma once

#include <galerkit/gmsh/gmsh.h>
#include <galerkit/gmsh/shape.h>
#include <galerkit/plugin/parameters.h>
#include <galerkit/space/field_layout.h>

namespace galerkit {

class MeshSettings {
public:
  enum class Kind { line, line_or_plane, space_time };

  MeshSettings() = default;
  explicit MeshSettings(Mesh::Triangles under_mpi) : triangles(under_mpi) {}

  void declare(Parameters &parameters, Kind offered, Element family = Element::lagrange);

  /// Shape, Size and Coordinates, for a plugin that assembles by Quadrature. Call it after the plugin's own
  /// keys: one that has such a key already keeps it.
  void declare_geometry(Parameters &parameters);

  /// The number of axes, once the keys are read.
  size_t axis_count() const;
  /// Its bounds are known only for a box.
  Region region() const;
  /// For a line: the rectangle that has these vertices in time.
  MeshSettings over_time(const Vector &levels, bool is_periodic) const;
  /// Checks the keys against each other and the size against the limits, then builds the mesh.
  std::shared_ptr<Mesh> make_mesh(Parameters &parameters, size_t fields = 1) const;
  /// Whether it is an interval or a rectangle of even cells, with no side.
  bool is_periodic_box() const;
  /// About how many nodes a box has.
  double box_nodes() const;
  /// For a method that needs that: Cells times Degree along each axis. Throws an InputError with the way out.
  std::array<size_t, 2> periodic_grid(Parameters &parameters, size_t fields) const;
  /// The same, with one space for all fields on it.
  std::shared_ptr<const Space> make_space(Parameters &parameters, size_t fields) const;
  /// Mesh/Degree for each field. `lower_by` is taken off where the user gives one degree for all.
  std::vector<size_t> degrees(const Names &fields, const std::vector<size_t> &lower_by = {}) const;

  std::function<void(Box &)> adjust_box; ///< May add vertices, before the refinements.
  /// For the limit on unknowns: how many are solved for at each node, with hidden fields and stages. If this
  /// is not set, it is the number of fields.
  std::function<size_t(size_t dimension, std::array<bool, 2> periodic)> unknowns_per_node;
  bool takes_degree_per_field = false; ///< Set before declaring.
  size_t degree = 1;                   ///< The highest.
  Element element = Element::lagrange;

private:
  std::shared_ptr<Mesh> box_mesh(Parameters &parameters, size_t fields) const;
  std::shared_ptr<Mesh> plane_mesh(Parameters &parameters, size_t fields) const;
  void check_box(Parameters &parameters, size_t fields) const;
  GmshMesh shape_mesh(Parameters &parameters, size_t fields) const;
  void require_sound_radius(const Mesh &mesh) const;
  double most_cells(size_t dimension, size_t fields) const;
  Numbers cell_sizes(const Region &region) const;
  std::string first_cells() const;
  Vector vertices(size_t axis) const;
  void refuse_if_too_large(double cell_count, size_t dimension, size_t fields, const std::string &key) const;

  Mesh::Triangles triangles = Mesh::Triangles::whole;
  Kind kind = Kind::line;
  std::vector<Point> domain;
  std::vector<size_t> cells, listed_degrees;
  std::array<bool, 2> periodic{};
  Formulas grading;
  Vector time_levels; // In place of the second axis of the keys.
  std::filesystem::path file;
  std::optional<Shape> shape;
  Formula size;
  size_t refinements = 0, hoops = 0;
};

/// Reads "a, b" or "a, b; c, d", with `least` to `most` intervals.
Pattern<std::vector<Point>> intervals(size_t least, size_t most);

/// Refuses a run on several ranks; `what` says which kind of run this is.
void require_one_rank(const std::string &what);

} // namespace galerkit

// A scalar finite element space. deal.II numbers its unknowns, ties them across periodic sides and
// hanging nodes, and supplies shapes and geometry; all that is handed on as plain tables, so that
// kernels and plugins compile without deal.II's headers.
//
// A vector on the space has size() entries: first the nodes that this rank owns, then its ghosts,
// then the hanging nodes. Several fields are stored one after another.
#pragma once

#include <galerkit/cells/cell_map.h>
#include <galerkit/mesh/mesh.h>
#include <galerkit/plugin/field.h>

#include <functional>

namespace galerkit {

/// The discontinuous one is for a line, and has its nodes at the Gauss points. For `scalar`, see Space.
enum class Element { lagrange, hermite, discontinuous, scalar };

using Index = std::uint32_t;

/// A derivative of order 0 to 2. In 1D only the value, dx and dxx occur.
enum Slot : size_t { value_slot, dx_slot, dy_slot, dxx_slot, dxy_slot, dyy_slot, slot_count };
template <class Entry> using PerSlot = std::array<Entry, slot_count>;

inline std::vector<Slot> slots_in(size_t dimension) {
  return dimension == 1 ? std::vector{value_slot, dx_slot, dxx_slot}
                        : std::vector{value_slot, dx_slot, dy_slot, dxx_slot, dxy_slot, dyy_slot};
}

/// Rows of linear combinations of nodal values.
struct Combinations {
  std::vector<size_t> starts{0};
  std::vector<Index> nodes;
  Vector weights;

  size_t size() const { return starts.size() - 1; }
  void add(Index node, double weight);
  void end_row() { starts.push_back(nodes.size()); }
  double row(size_t i, ConstView values) const;
  Vector operator()(ConstView values) const;
};

/// A quadrature rule on the reference cell, or on one of its faces.
struct Rule {
  Points points;
  Vector weights;
  std::optional<Point> normal{}; ///< Of that face, pointing outward.
  bool is_at_point = false;      ///< It takes a value, and so has no measure of the coordinates.
};

/// The quadrature points of some cells. Arrays run over the cells fastest: point q of the
/// c-th cell is at q * width + c. Past `cells`, the last cell repeats with weight 0.
struct Batch {
  /// A derivative in space is the sum of such factors times derivatives on the reference cell.
  struct Factor {
    Slot physical, reference;
    Vector values; ///< At all points, or just at the first of each cell if they are the same at the others.
  };
  size_t cells = 0, width = 0;
  std::vector<Index> cell_numbers; ///< `width` of them.
  Points points;
  Points normals; ///< On faces only.
  Vector weights;
  std::vector<Factor> factors;
  size_t size() const { return weights.size(); }
};

/// The part of a space that stays with deal.II.
class SpaceBackend {
public:
  virtual ~SpaceBackend() = default;
  /// A rule that is exact for the degree (in each variable, on a quadrilateral).
  virtual Rule rule(size_t degree) const = 0;
  /// Such a rule on each face.
  virtual std::vector<Rule> face_rules(size_t degree) const = 0;
  virtual double shape(size_t i, Slot slot, const Point &unit) const = 0;
  virtual void copy_to_ghosts(View values) const = 0;
  virtual void add_to_owners(View values) const = 0;
};

class Space {
public:
  /// A space that only numbers its nodes has no cell maps and no canvas.
  enum class Tables { all, numbering };
  Space(std::shared_ptr<Mesh> on_mesh, Element family, size_t polynomial_degree, Tables tables = Tables::all);
  /// The space of a single number, on the cells of another. It has one node, whose shape is 1 on every cell.
  /// The first rank with cells owns it, and it is a ghost on all others. There are no cell maps and no
  /// canvas.
  static std::shared_ptr<const Space> of_scalar(const Space &beside);
  bool is_scalar() const { return element == Element::scalar; }

  size_t size() const { return nodes.size(); }
  size_t cell_count() const { return cells; }
  const Region &region() const { return mesh->region; }
  size_t dimension() const { return mesh->region.dimension; }
  std::span<const Index> nodes_of(size_t cell) const { return {&cell_nodes[cell * per_cell], per_cell}; }
  /// The factor on a reference shape: the length of the cell for a slope, else 1.
  double shape_scale(size_t cell, size_t i) const;
  /// The part of a vector that belongs to one field.
  View field(View values, size_t index) const { return values.subspan(index * size(), size()); }
  ConstView field(ConstView values, size_t index) const { return values.subspan(index * size(), size()); }
  View field(Vector &values, size_t index) const { return field(View(values), index); }

  /// Sets ghosts and hanging nodes from the owned values, in each field.
  void distribute(View values) const;
  /// The transpose: moves sums from ghosts and hanging nodes to their owners.
  void collect(View values) const;

  Vector interpolate(const Formula &formula, double time = 0) const;
  /// A function of another space on the same mesh.
  Vector interpolate(const Space &other, ConstView values) const;
  Vector canvas_values(ConstView values) const;
  /// The nodes with a value on a part of the boundary, or those with a slope.
  std::vector<Index> nodes_on(const BoundaryPart &part, bool of_slopes = false) const;
  /// The node at a vertex, if this rank has it. Call it on all ranks.
  std::vector<Index> nodes_at(const Point &vertex) const;
  /// On a side named in Boundary/Dirichlet. Throws an InputError if there is no such side.
  std::vector<Index> nodes_on(const std::string &side) const {
    return nodes_on(mesh->side(side, "Boundary/Dirichlet"));
  }

  /// That of degree 1 on the same mesh, with its numbering only. It is made on the first call. Call it on all
  /// ranks.
  const std::shared_ptr<const Space> &linear() const;

  std::shared_ptr<Mesh> mesh;
  Element element;
  size_t degree, per_cell = 0, cells = 0;
  size_t owned = 0, owned_and_ghosts = 0, global_size = 0;

  Points support; ///< The nodes of the reference cell.
  Points nodes;
  std::vector<bool> is_slope;     ///< Hermite elements have nodes that hold u_x.
  std::vector<int> global_number; ///< Of owned and ghost nodes, from 0 without gaps.
  std::vector<Index> cell_nodes;
  std::vector<CellMap> cell_maps;
  Combinations hanging;
  std::vector<std::vector<Index>> boundary_nodes; ///< By boundary id, from this rank's cells only.
  struct Face {
    Index cell;
    unsigned number;
  };
  std::vector<std::vector<Face>> boundary_faces; ///< Likewise.
  Canvas canvas;
  Combinations line_samples;       ///< In 1D, the value at each point of the canvas.
  std::vector<Index> canvas_nodes; ///< In 2D, the node there.
  std::unique_ptr<SpaceBackend> backend;

private:
  std::vector<Index> marked_nodes(Vector marks, bool of_slopes) const;
  explicit Space(std::shared_ptr<Mesh> on_mesh)
      : mesh(std::move(on_mesh)), element(Element::scalar), degree(0) {}

  mutable std::shared_ptr<const Space> of_degree_one;
};

} // namespace galerkit

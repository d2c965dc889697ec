// Keeps a mesh fine where a solution in time needs it, and carries the solution from one mesh to the next.
//
// The aim is the accuracy of the uniform mesh of the finest cells. A cell is halved if its error is more than
// a small share of the largest that such a mesh would have, and a family is joined if its parent would stay
// well below that.
#pragma once

#include <galerkit/adapt/refinement.h>
#include <galerkit/space/dirichlet.h>

namespace galerkit {

class MeshFollower {
public:
  /// The mesh follows the `judged` fields.
  MeshFollower(size_t most_halvings, std::vector<size_t> judged)
      : levels(most_halvings), fields(std::move(judged)) {}

  /// Adapts the mesh to a function that can be had on any mesh, as the initial values can. `on_mesh` gives it
  /// on the mesh as it is then. The `rates` will shape the judged fields, so they count too if the mesh is
  /// far too coarse for them.
  void fit(const std::function<std::pair<FieldLayout, Vector>()> &on_mesh,
           const std::vector<size_t> &rates = {});
  /// Looks at the solution once it has changed enough. True if the mesh was then changed.
  bool follow(const FieldLayout &layout, const Vector &values);
  void exchange(State &state);

  const size_t levels;

private:
  struct Marks {
    std::vector<int> of_cells;
    bool is_urgent; // Whether a cell on any rank is far too coarse.
  };
  Marks marks_for(const FieldLayout &layout, ConstView values, const std::vector<size_t> &judged,
                  const Vector &of_scales) const;
  /// For the judged fields.
  Marks marks(const FieldLayout &layout, ConstView values);

  std::vector<size_t> fields;
  Vector scales;    // The largest range that each field has had.
  Vector last_seen; // Empty after a change of the mesh.
  size_t steps_unseen = 0;
};

/// The integral of one field, or with `count` = 2 that of the squared modulus of a complex one.
struct Mass {
  size_t field, count = 1;
};

/// A solution that outlives its mesh.
class Transfer {
public:
  Transfer(FieldLayout of_fields, Vector solution, std::vector<Mass> kept);

  /// Interpolates, which is exact where cells are halved. What joined cells lose of a mass is then put back
  /// where the field lies between its extremes, so that no bound is broken. Boundary values are those of the
  /// given time.
  Vector onto(const FieldLayout &next, Dirichlet &dirichlet, double time) const;

private:
  FieldLayout layout;
  Vector values;
  std::vector<Mass> masses;
  Vector totals;
};

} // namespace galerkit

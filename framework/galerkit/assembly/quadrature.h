// A quadrature rule on all cells of a mesh, or on some of their faces. It moves between nodal values and
// quadrature points a batch of cells at a time, vectorized across the cells.
#pragma once

#include <galerkit/dense/contraction.h>
#include <galerkit/space/space.h>

#include <algorithm>
#include <bitset>

namespace galerkit {

using Slots = std::bitset<slot_count>;

/// A function's value and derivatives at the points of a batch.
using Jet = PerSlot<Vector>;

class Quadrature {
public:
  /// Whether the geometry is stored for repeated use, or made afresh in each pass.
  enum class Use { once, often };

  /// Exact for polynomials of the degree. `derivatives` is the highest order that will be asked for.
  Quadrature(const std::shared_ptr<const Space> &on_space, size_t degree, size_t derivatives, Use use);

  /// For a part of the boundary: one for each face of the reference cell.
  static std::vector<std::shared_ptr<Quadrature>> on_boundary(const std::shared_ptr<const Space> &space,
                                                              const BoundaryPart &part, size_t degree,
                                                              size_t derivatives);
  /// For the value at a point, which is the mean over the cells that meet there. Every rank gets one for each
  /// of those cells, so there are none for a point outside the domain.
  static std::vector<std::shared_ptr<Quadrature>> at_point(const std::shared_ptr<const Space> &space,
                                                           const Point &point, size_t derivatives);
  Quadrature(std::shared_ptr<const Space> on_space, Rule points, std::vector<Index> on_cells,
             size_t derivatives, Use use);

  size_t batch_count() const { return (cells.size() + batch_width() - 1) / batch_width(); }
  void for_each_batch(const std::function<void(const Batch &)> &visit) {
    for_batches(0, batch_count(), visit);
  }
  /// Threads may work on different batches at once, after prepare(). Without `needs_points`, the positions of
  /// the points may be those of other cells.
  void for_batches(size_t first, size_t last, const std::function<void(const Batch &)> &visit,
                   bool needs_points = true);
  /// Makes the tables for a space, which otherwise its first use does.
  void prepare(const Space &of);

  /// `of` is any space on the same mesh. Without nodal values, the function is 0.
  void evaluate(const Space &of, const Batch &batch, ConstView nodal, Slots wanted, Jet &jet);
  /// For each shape of the cells, the integral of the sum of flux[slot] times that derivative.
  /// Null fluxes are 0.
  void integrate(const Space &of, const Batch &batch, const PerSlot<const double *> &fluxes, View of_shapes);
  /// Adds such integrals to the nodes.
  void add_to_nodes(const Space &of, size_t batch_number, ConstView of_shapes, View nodal) const;
  /// That derivative of every shape of the cells, one shape after another.
  void shapes(const Space &of, const Batch &batch, Slot slot, Vector &values);

  static constexpr size_t lanes = contraction_lanes; ///< The width of a batch is a multiple of this.
  const std::shared_ptr<const Space> space;
  const Rule rule;
  const size_t highest_derivative;
  const bool is_used_often;
  /// Variables with one value on each cell, which the Integrands that are made later may use.
  std::map<std::string, Vector> cell_values;

private:
  struct Tables {
    PerSlot<Vector> by_point, by_shape; // [point][shape] and [shape][point] on the reference cell.
    // If all cells are equal, the same with the geometry in them, and the second with the weights too.
    PerSlot<Vector> to_points, to_shapes;
  };
  static constexpr size_t points_per_batch = 1200; // Enough that the calls for a batch cost little.
  const Tables &tables_of(const Space &of, const Batch &batch);
  size_t batch_width() const {
    return std::max<size_t>(1, points_per_batch / rule.weights.size() / lanes) * lanes;
  }
  void fold_geometry(const Batch &batch, size_t shapes, Tables &into) const;

  std::vector<Index> cells;
  bool has_equal_cells;
  std::map<size_t, Tables> tables; // By degree.

  bool keeps;
  std::vector<Batch> kept; // Each is empty until its first use.
};

} // namespace galerkit

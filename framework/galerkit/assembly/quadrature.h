// A quadrature rule on all cells of a space. It moves between nodal values and quadrature points a
// batch of cells at a time, vectorized across the cells.
#pragma once

#include <galerkit/mesh/space.h>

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
  Quadrature(std::shared_ptr<const Space> on_space, size_t degree, size_t derivatives, Use use);

  void for_each_batch(const std::function<void(const Batch &)> &visit);

  Points all_points();

  void evaluate(const Batch &batch, ConstView nodal, Slots wanted, Jet &jet);
  /// Adds the integral of the sum of flux[slot] times that derivative of each shape. Null fluxes are 0.
  void integrate(const Batch &batch, const PerSlot<const double *> &fluxes, View nodal);
  /// That derivative of every shape of the cells, one shape after another.
  void shapes(const Batch &batch, Slot slot, Vector &values) const;

  static constexpr size_t lanes = 16; ///< The width of a batch is a multiple of this.
  const std::shared_ptr<const Space> space;
  const Rule rule;

private:
  PerSlot<Vector> table, transposed; // [point][shape] and [shape][point] on the reference cell.
  std::function<void(Batch &)> fill_geometry;
  bool keeps;
  std::vector<Batch> kept;
  Vector local;
  Jet reference;
};

} // namespace galerkit

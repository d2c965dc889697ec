// The polynomials that the values at the nodes of a cell stand for.
#pragma once

#include <galerkit/data/stored_frame.h>

namespace galerkit {

using StoredJet = std::array<double, 3>; ///< A value and its derivatives along two axes.

/// The value and the slope at x of the polynomial that is 1 at nodes[own] and 0 at the first `count` others.
Point cardinal(ConstView nodes, size_t count, size_t own, double x);

/// The Lagrange polynomials on the reference triangle or square.
class StoredBasis {
public:
  explicit StoredBasis(const StoredShape &shape);

  /// Of each node. They last until the next call.
  const std::vector<StoredJet> &operator()(const Point &unit) const;
  Point place_of(const StoredShape::Node &node) const { return {steps[node[0]], steps[node[1]]}; }

  std::vector<StoredShape::Node> nodes;
  std::vector<size_t> rim; ///< The nodes on the boundary, going round.
  bool is_triangle;

private:
  size_t degree;
  Vector steps;
};

} // namespace galerkit

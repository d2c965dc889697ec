// A field as a file holds it: values at points, and cells that make polynomials of them.
#pragma once

#include <galerkit/base/numerics.h>

#include <map>
#include <optional>
#include <tuple>

namespace galerkit {

struct StoredShape {
  using Node = std::array<size_t, 2>;
  /// The column and the row of each node in a cell, column by column.
  std::vector<Node> nodes() const;
  bool operator<(const StoredShape &other) const {
    return std::tie(corners, degree, has_lobatto_nodes) <
           std::tie(other.corners, other.degree, other.has_lobatto_nodes);
  }

  size_t corners = 2, degree = 1;
  bool has_lobatto_nodes = false; ///< Or else they are evenly spaced.
};

struct StoredFrame {
  Points points;
  Vector values;
  /// The points of one cell after another, as in nodes(). They are all lines or none is.
  std::map<StoredShape, std::vector<size_t>> cells;
  bool is_smooth = false; ///< Along a whole line or over a periodic grid, and not just within each cell.
  double round_off = 0;   ///< How far from its place a point may have been stored.
  std::optional<bool> second_axis_is_time; ///< The first release does not say.
};

} // namespace galerkit

// A mesh cut into straight pieces, fine enough to draw a field on.
#pragma once

#include <galerkit/base/numerics.h>

#include <cstdint>

namespace galerkit {

struct Canvas {
  Points points;
  size_t corners = 2;               ///< Per piece: a line, a triangle or a quadrilateral.
  std::vector<std::int32_t> pieces; ///< Point numbers, going round each piece.
  /// Of the fields on a cell, whose pieces follow one another as in pieces_of_cell(). With 1 each piece is a
  /// cell. With 0 the fields are smooth on a whole line or a periodic grid.
  size_t degree = 1;
  bool is_adapted = false;        ///< Whether the mesh is refined locally.
  bool holds_polynomials = false; ///< Whether the points of a cell give back the fields within it.
};

/// The corners of a cell's pieces, by their column and row among its points.
/// A line has twice the pieces of its degree.
std::vector<std::array<size_t, 2>> pieces_of_cell(size_t corners, size_t degree);

} // namespace galerkit

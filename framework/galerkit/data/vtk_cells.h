// VTK's types of cell, and the order in which each lists its points.
#pragma once

#include <galerkit/data/stored_frame.h>

namespace galerkit {

struct VtkCell {
  StoredShape shape;
  /// For each of the shape's nodes, its place in VTK's list. A quadratic quadrilateral of 8 points lacks the
  /// last, its centre.
  std::vector<size_t> order;
};

/// 0 to 3. A type that is not known counts as 3.
size_t dimension_of_vtk_type(int type);
/// Nothing if such a line or face is not read.
std::optional<VtkCell> vtk_cell(int type, size_t points);
/// A cell that Galerkit has written as several pieces. The list is that of the corners of them all.
VtkCell cell_of_pieces(size_t corners, size_t degree);

} // namespace galerkit

// One piece of an unstructured grid, with one of its arrays.
#pragma once

#include <galerkit/data/vtk_file.h>

namespace galerkit {

Names arrays_of_piece(const VtkFile &file, const XmlElement &piece);

/// Its arrays fit each other. Throws an InputError.
struct VtuPiece {
  VtuPiece(const VtkFile &file, const XmlElement &piece, const std::string &field);

  std::span<const size_t> points_of(size_t cell) const {
    return std::span(connectivity).subspan(starts[cell], starts[cell + 1] - starts[cell]);
  }

  Vector places; ///< x, y and z of one point after another.
  bool has_single_precision = false;
  std::vector<size_t> connectivity, starts{0};
  std::vector<int> types;
  Vector values;
  bool has_values_by_cell = false;
};

} // namespace galerkit

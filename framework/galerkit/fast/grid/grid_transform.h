// The transform that diagonalizes the linear mass and stiffness matrices of a uniform 1D grid together:
// Hartley's if the grid is periodic, else the cosine transform. Applied twice it multiplies by period().
#pragma once

#include <galerkit/fast/grid/line_transform.h>

namespace galerkit {

class GridTransform {
public:
  GridTransform(size_t cells, bool is_periodic, double length);

  size_t nodes() const { return periodic ? cell_count : cell_count + 1; }
  /// A grid with ends is mirrored into one of twice the length.
  size_t period() const { return periodic ? cell_count : 2 * cell_count; }
  /// Mirroring doubles an assembled value at an end.
  double mirror_weight(size_t node) const { return !periodic && node % cell_count == 0 ? 2 : 1; }
  double mass(size_t mode) const;
  double stiffness(size_t mode) const;

  void operator()(const Lines &from, const Lines &to, size_t first, size_t last) const {
    transform(from, to, first, last);
  }

  const size_t cell_count;
  const bool periodic;
  const double h;

private:
  LineTransform transform;
};

} // namespace galerkit

#include <galerkit/fast/grid/grid_transform.h>

#include <cmath>
#include <numbers>

namespace galerkit {

GridTransform::GridTransform(size_t cells, bool is_periodic, double length)
    : cell_count(cells), periodic(is_periodic), h(length / to_real(cells)),
      transform(transform_by_factors(period(), periodic)) {
  if (!transform)
    transform = transform_by_fftw(period(), periodic);
}

double GridTransform::stiffness(size_t mode) const {
  return 4 / h * std::pow(std::sin(std::numbers::pi * to_real(mode) / to_real(period())), 2);
}

double GridTransform::mass(size_t mode) const { return h - h * h * stiffness(mode) / 6; }

} // namespace galerkit

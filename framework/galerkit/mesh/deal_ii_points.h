// Between our points and deal.II's.
#pragma once

#include <galerkit/base/numerics.h>

#include <deal.II/base/point.h>

namespace galerkit {

template <int dim> Point plain(const dealii::Tensor<1, dim> &point) {
  return {point[0], dim == 2 ? point[dim - 1] : 0};
}

template <int dim> dealii::Point<dim> for_deal_ii(const Point &point) {
  dealii::Point<dim> result;
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = point[axis];
  return result;
}

} // namespace galerkit

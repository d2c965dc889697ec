// grad, div and curl in Cartesian, axisymmetric and spherical coordinates. The index of a derivative comes
// first. An index runs over the axes of the mesh, and then over the hoop directions, which go round x = 0.
//
// Nothing varies along a hoop direction h, but the basis turns: there e_x changes by e_h/x, and e_h by
// -e_x/x.
#pragma once

#include <galerkit/typed/tensor.h>

namespace galerkit {

struct VectorCalculus {
  size_t extent() const { return dimension + hoops; }

  Tensor gradient(const Tensor &a) const;
  /// Over the first index.
  Tensor divergence(const Tensor &a) const;
  /// In 2D. A number stands for a vector along e_x times e_y, both in the argument and in the result.
  Tensor curl(const Tensor &a) const;

  size_t dimension, hoops;
};

} // namespace galerkit

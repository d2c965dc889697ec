// Where x is a radius. `hoops` counts the directions that go round it: 0 in Cartesian coordinates, 1 in
// axisymmetric and 2 in spherical ones.
#pragma once

#include <galerkit/formula/notation.h>

#include <numbers>

namespace galerkit {

/// The factor on dx dy in an integral: 1, 2 pi x or 4 pi x^2.
template <class Radius> Radius measure_at(const Radius &x, size_t hoops) {
  return hoops == 0 ? Radius(1) : hoops == 1 ? 2 * std::numbers::pi * x : 4 * std::numbers::pi * x * x;
}

/// What a flux along one axis adds to a divergence: (1/m) d(m f), for the measure m.
inline Expression divergence_along(Expression f, size_t axis, size_t hoops) {
  return axis == 0 ? dx(f) + to_real(hoops) * f / variable("x") : dy(f);
}

inline Expression laplacian(Expression f, size_t hoops) {
  return divergence_along(dx(f), 0, hoops) + dy(dy(f));
}

} // namespace galerkit

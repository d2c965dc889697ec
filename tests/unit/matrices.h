// Sparse matrices of well-known kinds, for the tests of solvers and preconditioners.
#pragma once

#include "cases.h"

#include <fmt/format.h>

namespace galerkit {

/// Its dF/du is a stiffness matrix, and its dF/du_t a mass matrix.
inline Keys diffusion_between_walls() {
  return {{"Equation/Equations", "u_t = div((1 + x)*grad(u))"},
          {"Equation/Initial", "0"},
          {"Boundary/Conditions", "all: u = 0"}};
}

/// Taylor-Hood elements. The open side fixes the pressure.
inline Keys stokes_with_an_outlet() {
  return {{"Mesh/Degree", "2; 2; 1"},
          {"Equation/Fields", "u, v, p"},
          {"Equation/Equations",
           "u_t = div(grad(u) - vector(p, 0)); v_t = div(grad(v) - vector(0, p)); u_x + v_y = 0"},
          {"Equation/Initial", "0; 0; 0"},
          {"Boundary/Conditions", "left, top, bottom: u = 0, v = 0"}};
}

/// [kappa K, -M; M, step K], with the stiffness matrix K and the mass matrix M.
inline Keys cahn_hilliard_blocks(double kappa, double step) {
  return {{"Equation/Fields", "u, p"},
          {"Equation/Weak form", fmt::format("{}*dot(grad(u), grad(test(u))) - p*test(u) + "
                                             "u*test(p) + {}*dot(grad(p), grad(test(p)))",
                                             kappa, step)}};
}

/// In the upper left corner, with `extra` rows and columns of zeros.
inline DenseMatrix dense_copy(const BlockMatrix &matrix, size_t extra = 0) {
  DenseMatrix dense(matrix.layout.size() + extra);
  matrix.for_each([&](size_t row, size_t column, double entry) { dense(row, column) = entry; });
  return dense;
}

/// The product, entry by entry.
inline Vector image_of(const BlockMatrix &matrix, ConstView x) {
  Vector image(x.size());
  matrix.for_each([&](size_t row, size_t column, double entry) { image[row] += entry * x[column]; });
  return image;
}

} // namespace galerkit

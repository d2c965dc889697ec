// Gauss rules on [-1, 1], with nodes in increasing order, and the projection that they give.
#pragma once

#include <galerkit/spectral/jacobi.h>

#include <functional>

namespace galerkit {

struct GaussRule {
  Vector nodes, weights;
};

/// For the weight (1 - x)^a (1 + x)^b with a, b >= 0. Exact to degree 2 count - 1.
GaussRule gauss_jacobi(size_t count, int a = 0, int b = 0);

/// degree + 1 nodes with both ends. Exact to degree 2 degree - 1.
GaussRule gauss_lobatto(size_t degree);

/// The generalized Gauss-Lobatto rule of section 4. It uses r derivatives at x = 1 and l at x = -1, from
/// order 0 up, and the zeros of J_count^(r,l). Exact to degree 2 count + r + l - 1.
struct GeneralizedLobattoRule {
  GeneralizedLobattoRule(size_t count, int r, int l);
  GaussRule interior;
  Vector right_weights, left_weights;
};

/// The series of the projection (28) of u onto the family, up to the degree.
Vector project(const Jacobi &family, const std::function<double(double)> &u, size_t degree);

} // namespace galerkit

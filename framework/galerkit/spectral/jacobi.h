// Generalized Jacobi polynomials J_n^(k,l) on [-1, 1], for all integers k and l. They are orthogonal with
// the weight (1 - x)^k (1 + x)^l. A negative index is a boundary condition: -k derivatives vanish at
// x = 1, and -l at x = -1. Equation numbers are those of the lecture "High-order differential equations".
//
// A series is its coefficients by degree, with zeros below lowest_degree().
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

struct Jacobi {
  int k = 0, l = 0;

  size_t lowest_degree() const { return static_cast<size_t>(std::max(-k, 0) + std::max(-l, 0)); }
  /// The weighted integral of J_n^2, (4).
  double norm_squared(size_t n) const;

  /// The derivative of J_n is this factor times J_(n-1) of differentiated(), (7) and (8).
  double derivative_factor(size_t n, size_t order = 1) const;
  Jacobi differentiated(size_t order = 1) const {
    return {k + static_cast<int>(order), l + static_cast<int>(order)};
  }
  /// The series of a derivative, in differentiated(order).
  Vector derivative(ConstView series, size_t order = 1) const;

  /// For k, l <= 0, the Legendre coefficients of J_n from degree n + k + l to n, (5).
  Vector legendre_form(size_t n) const;

  /// The sum of a series at points, or one of its derivatives. Costs the product of the sizes.
  Vector values(ConstView series, ConstView points, size_t order = 0) const;
  Vector values(size_t n, ConstView points, size_t order = 0) const;
  /// The transpose: for n = 0 to `degree`, the sum over the points of weights times J_n.
  Vector moments(ConstView weights, ConstView points, size_t degree) const;
};

constexpr Jacobi legendre{0, 0};

} // namespace galerkit

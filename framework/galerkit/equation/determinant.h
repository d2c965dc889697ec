// The determinant of a small matrix whose entries are real polynomials in two variables, a and b.
#pragma once

#include <galerkit/dense/polynomial.h>

#include <map>

namespace galerkit {

struct Monomial {
  size_t row, column;
  std::array<size_t, 2> powers; ///< Of a and of b.
  double factor;
};

/// Coefficients by their powers. None is 0.
using Bivariate = std::map<std::array<size_t, 2>, long double>;

/// Without the coefficients that cancel to round-off. Empty too if the matrix is so large and so full that
/// its minors are too many.
Bivariate determinant(const std::vector<Monomial> &entries, size_t rows);

/// As a polynomial in a.
Polynomial at_fixed_b(const Bivariate &p, WideComplex b);

/// As s grows in b = s `phase`, some roots grow like a = m s^alpha with alpha > 0. For each such alpha, the
/// polynomial whose roots are the m. These are the edges of Newton's polygon.
std::vector<Polynomial> growing_roots(const Bivariate &p, WideComplex phase);

} // namespace galerkit

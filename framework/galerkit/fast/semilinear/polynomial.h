// A potential that is a polynomial in u alone is evaluated by compiled loops,
// a few times faster than as a formula.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

/// In powers of u - centre. With the centre among the values of u, the expansion loses no digits.
struct Polynomial {
  static constexpr size_t most_degree = 8;

  /// Nothing unless the expression is such a polynomial in the variable, whose values lie near `range`.
  static std::optional<Polynomial> of(Expression f, const std::string &name, const Point &range);
  /// The polynomial whose divided difference between two variables is the expression, if there is one.
  static std::optional<Polynomial> with_difference(Expression f, const std::string &now,
                                                   const std::string &old, const Point &range);

  size_t degree = 0;
  double centre = 0;
  std::array<double, most_degree + 1> coefficients{};
};

/// A polynomial whose degree is known to the compiler.
template <size_t degree> struct FixedPolynomial {
  static constexpr size_t points = degree / 2 + 1; ///< Of a Gauss rule that is exact for it.

  double value(double u) const {
    double sum = p.coefficients[degree];
#pragma GCC unroll 8
    for (size_t k = 1; k <= degree; ++k)
      sum = sum * (u - p.centre) + p.coefficients[degree - k];
    return sum;
  }

  // Horner's scheme at u gives the coefficients of the quotient, which is then taken at the old value.
  double divided_difference(double u, double old) const {
    double coefficient = p.coefficients[degree], sum = coefficient;
#pragma GCC unroll 8
    for (size_t k = 1; k < degree; ++k) {
      coefficient = coefficient * (u - p.centre) + p.coefficients[degree - k];
      sum = sum * (old - p.centre) + coefficient;
    }
    return sum;
  }

  Polynomial p;
};

template <class Work> void with_fixed_degree(const Polynomial &p, const Work &work) {
  if (p.degree <= 3)
    work(FixedPolynomial<3>{p});
  else if (p.degree <= 4)
    work(FixedPolynomial<4>{p});
  else
    work(FixedPolynomial<Polynomial::most_degree>{p});
}

/// With the points and weights of a Gauss rule on [0, 1] that is exact for it.
struct PolynomialWithRule {
  explicit PolynomialWithRule(const Polynomial &given);
  Polynomial polynomial;
  std::array<Point, FixedPolynomial<Polynomial::most_degree>::points> rule{};
};

} // namespace galerkit

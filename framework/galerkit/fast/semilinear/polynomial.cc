#include <galerkit/fast/semilinear/polynomial.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/program.h>
#include <galerkit/time/scheme.h>

#include <cmath>

namespace galerkit {

std::optional<Polynomial> Polynomial::of(Expression f, const std::string &name, const Point &range) {
  const auto degree = polynomial_degree(f, {{name, 1}});
  if (!degree || *degree > most_degree || f.variables().size() > (f.depends_on(name) ? 1U : 0U))
    return {};
  Polynomial result{static_cast<size_t>(*degree), (range[0] + range[1]) / 2};
  for (size_t k = 0; k <= result.degree; ++k) {
    result.coefficients[k] = substitute(f, {{name, result.centre}})->value;
    f = derivative(f, name) / to_real(k + 1);
  }
  return result;
}

// Where the two variables meet, a divided difference is the derivative. The rest is a check.
std::optional<Polynomial> Polynomial::with_difference(Expression f, const std::string &now,
                                                      const std::string &old, const Point &range) {
  const auto slope = of(substitute(f, {{old, variable(now)}}), now, range);
  if (!slope || slope->degree == most_degree || !polynomial_degree(f, {{now, 1}, {old, 1}}))
    return {};
  Polynomial result{slope->degree + 1, slope->centre};
  for (size_t k = 1; k <= result.degree; ++k)
    result.coefficients[k] = slope->coefficients[k - 1] / to_real(k);
  const double spread = range[1] - range[0] + std::abs(result.centre), unit = spread > 0 ? spread : 1;
  // Two arbitrary places, not symmetric about the centre, so that no term cancels by chance.
  constexpr double above = 0.37, below = 0.81;
  constexpr double round_off = 1e-12;
  const double a = result.centre + above * unit, b = result.centre - below * unit;
  Program given({f}, {now, old});
  const double mismatch = given({a, b}) - FixedPolynomial<most_degree>{result}.divided_difference(a, b);
  return std::abs(mismatch) <= round_off * (std::abs(given({a, a})) + std::abs(given({b, b})))
             ? std::optional(result)
             : std::nullopt;
}

PolynomialWithRule::PolynomialWithRule(const Polynomial &given) : polynomial(given) {
  with_fixed_degree(polynomial, [&](const auto &fixed) {
    const TimeRule gauss = gauss_in_time(fixed.points);
    for (size_t q = 0; q < fixed.points; ++q)
      rule[q] = {gauss.times[q], gauss.weights[q]};
  });
}

} // namespace galerkit

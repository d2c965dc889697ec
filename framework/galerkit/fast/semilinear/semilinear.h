// The structure that the fast paths rest on: linear terms with constant coefficients, and one term without
// derivatives that may be anything. It is read from an integrand.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/fast/semilinear/polynomial.h>

namespace galerkit {

/// A function of u and u_old at a point, under these names, and of x and y.
struct PointFunction {
  Expression formula;
  /// Its own, or if it has u_old the one whose divided difference it is.
  std::optional<Polynomial> polynomial;
};

/// A step for a field u and at most one more, p. With c = u - u_old, the terms with each test function v are
///
///   (mass_c c + mass_p p + transport_p p_x) v
///     + grad(stiffness_c c + stiffness_old u_old + stiffness_p p) . grad v,
///
/// and the test function of u has a load g(u, u_old, x, y) v as well.
class SemilinearStep {
public:
  struct Row {
    double mass_c, mass_p, transport_p, stiffness_c, stiffness_old, stiffness_p;
  };

  /// Nothing if the system has another form. `range` holds the values of u.
  static std::optional<SemilinearStep> of(const WeakSystem &system, const Point &range);
  /// For a step of this length. With one field, the second row is zero.
  const std::array<Row, 2> &rows(double dt);

  PointFunction load;

private:
  std::array<std::array<Expression, 6>, 2> coefficients; // In dt, in the order of Row.
  std::array<Row, 2> last_rows{};
  double last_dt = 0;
};

/// potential(u, x, y) + kappa |grad u|^2/2
struct SeparableDensity {
  static std::optional<SeparableDensity> of(Expression density, const WeakSystem &system, const Point &range);
  PointFunction potential;
  double kappa = 0;
};

} // namespace galerkit

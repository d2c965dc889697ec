// The solutions of F(z; p) = 0 as a curve. A place is one vector x: the unknowns z, and then the parameter p,
// which every rank has. A point of the curve is fixed by a plane that cuts it (Keller's pseudo-arclength):
//
//   F(x) = 0,     row . (x - guess) = 0.
#pragma once

#include <galerkit/branch/metric.h>
#include <galerkit/eigen/pencil.h>
#include <galerkit/method/method.h>
#include <galerkit/sparse/bordered_solver.h>

namespace galerkit {

class Curve {
public:
  Curve(DiscreteSystem &of_system, Expression parameter, const MethodSettings &given)
      : system(of_system), symbol(parameter), settings(given) {}

  /// Sets the parameter, and the given values in x.
  void go_to(Vector &x) const;
  /// Nothing if Newton's method does not get there at once. `failure` then has the cause.
  std::optional<Vector> point_near(Vector guess, const Vector &row);
  /// Takes from Newton's updates just that of the parameter.
  void fit_parameter(Vector &guess, const Vector &row) const;

  /// The constraints that hold a pattern's phase along `held_axes`. They are the system's last ones.
  std::span<LinearConstraint> phase_conditions() const {
    return std::span(system.held).last(held_axes.size());
  }
  /// Points their forces along the rate of a shift of x, which leaves the other eigenvalues there as they
  /// are.
  void aim_forces_at(Vector x) const;

  /// [dF/dz, dF/dp; row] at a place.
  class Linearization {
  public:
    Linearization(const Curve &of_curve, Vector x, Vector of_plane);
    void multiply(View x) const;
    /// Factors it on the first call, which throws a SingularError at a branch point.
    void solve(View x);
    /// Whether dF/dz is, to round-off.
    bool is_singular();
    /// Its product with the row is 1.
    Vector tangent();

  private:
    const Curve &curve;
    BlockMatrix by_unknowns;
    Vector by_parameter, row;
    std::optional<BorderedSolver> solver;
  };

  /// The row of the plane on which the parameter is fixed.
  Vector at_fixed_parameter() const;

  DiscreteSystem &system;
  const Expression symbol;
  const MethodSettings &settings;
  std::string failure;
  std::vector<size_t> held_axes;
};

/// a + share (b - a)
Vector between(const Vector &a, const Vector &b, double share);
Vector difference_of(const Vector &a, const Vector &b);

} // namespace galerkit

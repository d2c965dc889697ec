// A time scheme is a table. The unknowns of a step are the solution U_j at a few times within it. The table
// says at which samples to evaluate F(t, u, u_t), and how to sum them into as many equations:
//
//   equation i:   sum over the samples of weight_i F(t + time dt, u, u_t) = 0,
//   u = old + sum_j value_j (U_j - old),     u_t = sum_j rate_j (U_j - old) / dt.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

struct TimeScheme {
  struct Sample {
    double time;
    Vector value, rate, weight;
    /// In place of `value` for a field, and of `weight` for an equation, that has no time derivative.
    Vector algebraic_value = value, algebraic_weight = weight;
  };

  size_t stages() const { return stage_times.size(); }

  size_t order;
  bool damps_stiff_modes;
  Vector stage_times; ///< As shares of the step.
  std::vector<Sample> samples;
  Sample end;          ///< Its values give the solution at the end of the step.
  Sample middle = end; ///< Where the split Jacobian is made.
  /// The rates at the stage times, row by row.
  /// With more than one stage, the Jacobian is split by their eigenvectors.
  std::vector<Vector> stage_rates{};
};

/// Points and weights on [0, 1].
struct TimeRule {
  Vector times, weights;
};
TimeRule gauss_in_time(size_t points);

/// At s, the values or the slopes of the Lagrange polynomials of the nodes.
Vector lagrange(const Vector &nodes, double s, unsigned derivative);

/// theta F(new) + (1 - theta) F(old) = 0, with u_t = (new - old)/dt in both. An equation without a time
/// derivative holds at the new time.
/// With a constant mass matrix, the old term need not be evaluated again in each iteration.
TimeScheme theta_scheme(double theta, bool has_constant_mass);

/// Collocation: Radau IIA for an odd order, which damps stiff modes, and Gauss for an even one,
/// which keeps quadratic invariants.
TimeScheme collocation_scheme(size_t order);

} // namespace galerkit

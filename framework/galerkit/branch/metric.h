// Lengths along a branch, in any units: the parameter counts by its range, and each shown field by its root
// mean square, as a share of how much it has varied so far.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

class Metric {
public:
  Metric(const DiscreteSystem &of_system, double range_of_parameter)
      : system(of_system), range(range_of_parameter), scales(system.shown_fields) {}

  /// Widens the scales to the variation of a solution over the domain.
  void include_solution(const Vector &x);
  /// Widens them to a change of the solution.
  void include_change(const Vector &change, double factor = 1);
  /// Of each shown field in a place or a change.
  Vector sizes_of(const Vector &x) const;

  double largest_scale() const { return max_norm(scales); }

  /// The row whose product with a vector is its inner product with this one. It is 0 where a rank does not
  /// own it.
  Vector row_of(const Vector &direction) const;
  /// Over all ranks.
  static double product(ConstView row, ConstView x);
  double length(const Vector &change) const;
  Vector normalized(Vector direction) const;
  double cosine(const Vector &a, const Vector &b) const;

  void exchange(State &state) { state("branch.scales", scales); }

private:
  const DiscreteSystem &system;
  double range;
  Vector scales;
};

} // namespace galerkit

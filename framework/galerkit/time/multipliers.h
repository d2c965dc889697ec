// The theta scheme finds only a mean of the old and the new value of a Lagrange multiplier, such as a
// pressure. So after a kink in the data, the multiplier alternates about its true value for ever. The other
// fields do not notice, and no smaller step ends it.
#pragma once

#include <galerkit/time/consistency.h>

namespace galerkit {

/// Whether an equation without a time derivative holds only fields with one, as div u = 0 does.
bool has_constraint(DiscreteSystem &system);

class MultiplierMender {
public:
  MultiplierMender(const DiscreteSystem &of_system, Consistency &settle)
      : system(of_system), consistency(settle) {}

  /// The values after a step that ends at `time`. Where a field without a time derivative bends, it is held
  /// against its consistent value, and replaced if it is further from that than the bend explains.
  Vector mended(const Vector &before, Vector after, double time, double step);
  void exchange(State &state);

private:
  const DiscreteSystem &system;
  Consistency &consistency;
  Vector slopes, earlier_bends; // In the step before: of each unknown, and the largest of each field.
};

} // namespace galerkit

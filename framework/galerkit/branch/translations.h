// Along a periodic axis, equations that do not hold the position can shift each solution. Its Jacobian is
// then singular. A phase condition takes that freedom away: no change may have a part along the slope of the
// solution.
#pragma once

#include <galerkit/branch/curve.h>

namespace galerkit {

class Translations {
public:
  Translations(Curve &of_curve, double range_of_parameter, const Parameters &parameters);

  /// Puts a constraint into the system for each axis along which these unknowns vary, in place of earlier
  /// ones.
  void hold_phase_of(const Vector &x);
  bool is_holding() const { return curve.system.held.size() > held_before; }
  /// Whether a point that was found so has needed no force to keep it in place. One that travels does.
  bool is_at_rest(const Vector &x) const;

private:
  Curve &curve;
  double range;
  size_t held_before;
  std::vector<size_t> axes;
};

} // namespace galerkit

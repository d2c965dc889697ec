// The keys that choose the time scheme of a discrete system.
#pragma once

#include <galerkit/plugin/parameters.h>
#include <galerkit/system/discrete_system.h>
#include <galerkit/time/scheme.h>

namespace galerkit {

struct TimeSettings {
  /// With `default_order` 0, the default is the trapezoidal rule.
  void declare(Parameters &parameters, size_t default_order);
  /// Checks the keys against each other. `theta` is final afterwards.
  void complete(Parameters &parameters);
  /// Refuses Time/Order for a system that is tied to the theta scheme.
  TimeScheme scheme(const TimeStructure &structure) const;
  bool is_gauss() const { return order > 0 && order % 2 == 0; }
  /// How many solutions a step solves for at once.
  size_t stages() const { return order == 0 ? 1 : (order + 1) / 2; }

  double theta = 1;
  size_t order = 0; ///< 0 for the theta scheme.
};

} // namespace galerkit

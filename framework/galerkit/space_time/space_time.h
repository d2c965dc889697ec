// The upwind method for an Equation on a line, for all times at once. Its parts each have a file:
//
//   directions, data_in_time      which way each field runs, and whether its data fit that
//   typed_form, corners           the weak form in x, and the graded rectangle
//   upwind_system, upwind_solve   the discrete equations, and their solution
//   relaxation, periodic_masses   what that needs beyond Newton's method
//   floquet, estimate             how far the solution can be trusted
#pragma once

#include <galerkit/derivation/derivation.h>
#include <galerkit/space_time/error_fields.h>

namespace galerkit {

struct SpaceTimeSettings {
  void declare(Parameters &parameters);
  /// For a run by another method.
  void refuse_keys(Parameters &parameters, bool is_in_time) const;

  bool is_periodic = false;
  std::optional<bool> grades_corners;
};

/// The discrete system has no rates, since time is an axis of its mesh. The settings and the parameters must
/// outlive the method.
std::unique_ptr<DiscreteMethod> space_time_method(const Equation &equation, const GalerkinSettings &settings,
                                                  const SpaceTimeSettings &own_settings,
                                                  Parameters &parameters);

} // namespace galerkit

// From an Equation to the form on a rectangle that the upwind method takes.
#pragma once

#include <galerkit/space_time/space_time.h>
#include <galerkit/space_time/upwind_system.h>

namespace galerkit {

struct TypedSpaceTime {
  /// Throws an InputError if the method does not cover the equation, and gives the derivation's warnings.
  TypedSpaceTime(const Equation &equation, const GalerkinSettings &settings,
                 const SpaceTimeSettings &own_settings, Parameters &parameters);

  SpaceTimeForm form;              ///< The `initial` of each unknown is its first guess.
  std::optional<Equation> forward; ///< See turned_forward().
  /// Puts an expression in terms of the hidden fields, on the rectangle.
  std::function<Expression(Expression)> in_unknowns;
  Names assumptions;

private:
  void take_masses_from_initial();
};

} // namespace galerkit

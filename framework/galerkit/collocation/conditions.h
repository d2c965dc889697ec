// The conditions of collocation. They are equations like the others, and need only be of the right number.
#pragma once

#include <galerkit/collocation/first_order.h>
#include <galerkit/equation/ends.h>
#include <galerkit/mesh/mesh.h>

namespace galerkit {

struct ChosenConditions {
  EndConditions of_fields;
  EndConditions surplus; ///< One for each scalar without an equation.
};

/// In the user's fields. Those that are typed, where an entry for fewer sides replaces one for more if both
/// are too many. `with_assumed` go first, if they are given. Throws an InputError unless each end has its
/// number.
ChosenConditions choose_conditions(const Equation &equation, const Mesh &mesh,
                                   const std::optional<EndConditions> &with_assumed, bool in_time);

/// A Gauss scheme extrapolates to the end of its step. That meets a condition only if it is linear, stays the
/// same, and holds at the start. Throws an InputError for any other.
void require_conditions_kept_by_extrapolation(const Equation &equation, const EndConditions &conditions,
                                              const Region &region);

/// With names for its fluxes, unless the conditions could not be put in those.
FirstOrderSystem first_order_for(const Equation &equation, const EndConditions &conditions,
                                 const Region &region, Smoothness &smoothness);

/// The conditions in the unknowns. Throws an InputError if they cannot be put so.
EndConditions lowered_conditions(const FirstOrderSystem &system, const EndConditions &conditions,
                                 const Region &region);

} // namespace galerkit

// Stabilization of convection, derived from the equations. For fields that carry one another, write those as
//
//   R = M u_t + A_x u_x + A_y u_y + ... = 0.
//
// `streamline` adds the sum over the axes i of v_i . A_i tau M^-1 R, after Hughes and Mallet, "A new finite
// element formulation for computational fluid dynamics: III". The true solution has R = 0, so the order
// stays.
//
// `shocks` also adds nu grad v . M grad u. That is the viscosity of Lax and Friedrichs, less what the
// equation has itself, times a switch from assembly/wave_tracker.h.
//
// Both vanish for v = 1, so they conserve all that the equations do. Speeds come from the trace of (M^-1
// A)^2, the sum of their squares, which no choice of units for the fields changes.
#pragma once

#include <galerkit/derivation/pairing.h>

namespace galerkit {

/// To a form that has its conditions. `sources` has one for each equation. Gives a sentence for the user.
std::string add_stabilization(VariationalProblem &form, const Equation &equation, const Pairing &pairing,
                              const Expressions &sources);

} // namespace galerkit

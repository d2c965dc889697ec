// From an equation of second order in space to its weak form. A divergence that was kept whole, and a second
// derivative, are integrated by parts with whatever factor c they have:
//
//   c dx(F) v  becomes  -F dx(c v).
//
// Terms of first order stay as they are. Where x is a radius, the measure is differentiated along with c v.
#pragma once

#include <galerkit/formula/jets.h>

namespace galerkit {

/// The derivatives that keep an equation from being integrated so: those above the second, and second ones
/// that stand inside a divergence, are not linear, or have a derivative in their factor.
std::vector<JetVariable> obstacles(Expression equation);

/// With each divergence multiplied out that is not linear or has a derivative in its factor.
Expression with_tangled_divergences_expanded(Expression equation);

/// The factors c, which the integrand differentiates.
Expressions outer_factors(Expression equation);

/// The integrand, for an equation without obstacles.
Expression by_parts(Expression equation, Expression test_function, size_t hoops = 0);

} // namespace galerkit

// Whether a derived weak form still states the typed problem.
#pragma once

#include <galerkit/assembly/smoothness.h>
#include <galerkit/derivation/pairing.h>
#include <galerkit/derivation/unfolding.h>

namespace galerkit {

/// Names a field that only occurs differentiated, and that no condition fixes. Empty if there is none.
std::string open_constant(const Equation &equation, const PairedForm &paired);

/// Where a flux holds u_xt, the weak form has the rate of a condition on u_x in its place. Names one that
/// jumps in time, or that Initial does not meet, since its rate does not then imply it. Empty if there is
/// none.
std::string doubt_about_rates(const Equation &equation, const Unfolding &unfolding, const PairedForm &paired);

/// In 2D, names a side without any condition through which the waves of a system enter. Empty if there is
/// none.
std::string open_side(const Equation &equation, const PairedForm &paired);

/// Names a formula that the weak form differentiates although the mesh cannot follow it. Empty if there is
/// none.
std::string doubt_about_factors(const Equation &equation, const Unfolding &unfolding, Smoothness &smoothness);

} // namespace galerkit

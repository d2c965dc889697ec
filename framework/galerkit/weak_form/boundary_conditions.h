// Boundary/Conditions on the whole boundary of a weak form.
#pragma once

#include <galerkit/weak_form/side_conditions.h>

namespace galerkit {

/// Adds what the conditions make of every side to a formulation, and a line on each to its description. An
/// entry for fewer sides replaces one for more, where the two do not go together.
void add_conditions(Formulation &form, const std::vector<RealCondition> &conditions);

/// Says what the integrand is, with the terms of each test function on a line of their own.
std::string describe_integrand(const Formulation &form);

} // namespace galerkit

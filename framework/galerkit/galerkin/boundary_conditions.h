// Boundary/Conditions on the whole boundary of a weak form.
#pragma once

#include <galerkit/galerkin/side_conditions.h>

namespace galerkit {

/// Adds what the conditions make of every side to a variational problem, and a line on each to its
/// description. An entry for fewer sides replaces one for more, where the two do not go together.
/// Reports on each outer side.
std::vector<SideReport> add_conditions(VariationalProblem &form,
                                       const std::vector<RealCondition> &conditions);

/// Says what the integrand is, with the terms of each test function on a line of their own.
std::string describe_integrand(const VariationalProblem &form);

} // namespace galerkit

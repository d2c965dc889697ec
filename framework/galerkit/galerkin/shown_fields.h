// What the user sees of the real fields of an Equation, for any method that puts them first among its
// unknowns.
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

std::vector<VariationalProblem::Shown> shown_fields_of(const Equation &equation);

} // namespace galerkit

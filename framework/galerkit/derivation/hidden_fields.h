// The hidden fields of an Equation: which they are, how they start, and their boundary values.
#pragma once

#include <galerkit/assembly/smoothness.h>
#include <galerkit/derivation/unfolding.h>
#include <galerkit/equation/equation.h>
#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

/// Throws an InputError if the rules do not cover the equation.
Unfolding unfolding_of(const Equation &equation, std::array<bool, 2> periodic);

/// See VariationalProblem.
std::optional<Names> released_unknowns(const Equation &equation, const Unfolding &unfolding,
                                       std::array<bool, 2> periodic);

/// After the user's fields.
void add_hidden_unknowns(VariationalProblem &form, const Equation &equation, const Unfolding &unfolding,
                         Smoothness &smoothness);

/// A hidden rate has the rate of each boundary value of its field.
void add_rates_of_boundary_values(VariationalProblem &form, const Unfolding &unfolding);

} // namespace galerkit

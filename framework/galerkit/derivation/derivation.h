// Galerkin's method for an Equation. The steps from the equation to its weak form each have a file:
//
//   unfolding    lowers the order with hidden fields
//   pairing      gives each equation its test function
//   by_parts     integrates by parts
//   derivation   runs these, and adds the boundary conditions
//   diagnosis    looks for what would make the result meaningless
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/galerkin/galerkin_method.h>

namespace galerkit {

/// Declares the keys of the mesh, the time scheme and the solvers.
void declare_galerkin(Parameters &parameters, GalerkinSettings &settings);

/// Builds the mesh, and derives the weak form on it.
/// Throws an InputError if the rules do not cover the equation.
std::unique_ptr<DiscreteMethod> derive_galerkin(const Equation &equation, GalerkinSettings &settings,
                                                Parameters &parameters, Question question);

} // namespace galerkit

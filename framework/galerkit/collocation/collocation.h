// Gauss collocation for an Equation on a line: any order, and any conditions of the right number.
//
//   fluxes, first_order      write the system as one of first order
//   conditions, end_values   count the conditions, and put them in its unknowns
//   collocation_system       makes the discrete equations
//   start                    gives the initial values
#pragma once

#include <galerkit/equation/ends.h>
#include <galerkit/galerkin/galerkin_method.h>

namespace galerkit {

/// It takes the same keys as Galerkin's method, whose time settings must be complete. It assumes no condition
/// itself, so `with_assumed` may give all that are in force. Throws an InputError for a problem that it does
/// not cover.
std::unique_ptr<DiscreteMethod> collocation_method(const Equation &equation,
                                                   const std::optional<EndConditions> &with_assumed,
                                                   const GalerkinSettings &settings, Parameters &parameters,
                                                   Question question);

} // namespace galerkit

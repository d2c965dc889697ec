// Galerkin's method for an Equation. The steps from the equation to its weak form each have a file:
//
//   unfolding, hidden_fields   lower the order with hidden fields
//   pairing                    gives each equation its test function
//   by_parts                   integrates by parts
//   derivation                 runs these, and adds the boundary conditions
//   point_loads, stabilization add their terms
//   assumptions                says what that assumes on the sides
//   line_count, soundness, hinged_corners
//                              check that the weak form states the typed problem
//   diagnosis                  looks at the solution for what would make it meaningless
#pragma once

#include <galerkit/equation/ends.h>
#include <galerkit/galerkin/galerkin_method.h>

namespace galerkit {

/// Declares the keys of the mesh, the time scheme and the solvers.
void declare_galerkin(Parameters &parameters, GalerkinSettings &settings);

struct DerivedProblem {
  /// For a run that uses this weak form: refuses a singularity, and gives the warnings.
  void require_regular_and_warn() const;

  VariationalProblem problem;
  /// Puts an expression in terms of the hidden fields.
  std::function<Expression(Expression)> in_unknowns;
  Names assumptions; ///< In words, for the user.
  /// Why the weak form may not state the typed problem. Empty if it is sound.
  std::string doubt;
  /// Why the problem has no unique solution, if the derivation shows that. No other method would help.
  std::string singularity;
  /// A warning for any method, if the conditions leave open what to assume.
  std::string ambiguity;
  /// By topic, and empty where there is nothing to say. They are for a run that uses this weak form, and hold
  /// the doubt too.
  std::map<std::string, std::string> warnings;
  /// Between the ends of a line: the conditions that are in force, typed or assumed.
  std::optional<EndConditions> at_ends;
};

/// Builds the mesh, and derives the weak form on it. The time settings must be complete.
/// Throws an InputError if the rules do not cover the equation.
DerivedProblem derive_galerkin(const Equation &equation, const GalerkinSettings &settings,
                               Parameters &parameters, Question question);

/// Adds the integrals, gives the warnings, and makes the method.
std::unique_ptr<DiscreteMethod> galerkin_method(const Equation &equation, DerivedProblem derived,
                                                const GalerkinSettings &settings, Parameters &parameters,
                                                Question question);

} // namespace galerkit

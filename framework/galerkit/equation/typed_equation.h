// The keys of an equation that the user types, as they were read.
#pragma once

#include <galerkit/plugin/question.h>
#include <galerkit/typed/conditions.h>
#include <galerkit/typed/functionals.h>

namespace galerkit {

inline const std::string equations_key = "Equation/Equations", weak_form_key = "Equation/Weak form",
                         scalars_key = "Equation/Scalars";

struct TypedEquation {
  /// Declares the keys of the Equation and Boundary subsections, and Output/Integrals.
  void declare(Parameters &parameters);
  /// Checks the keys against each other.
  void complete(Parameters &parameters, Question question, bool is_space_time = false);
  bool has_time_derivative() const;

  Language language;
  Names fields, zero_mean;
  bool has_definitions = false;
  Formulas equations; ///< left - right
  /// The fields of which a derivative was typed that is not in the equations, as when its factor is 0.
  Names with_lost_derivative;
  std::optional<Formula> weak_form;
  std::vector<std::pair<Names, Formula>> boundary_weak_form;
  std::vector<TypedCondition> conditions;
  std::vector<TypedIntegral> integrals;
  EquationData data;

  std::vector<TypedScalar> scalars;
  /// complete() moves these out of the members above, whose trees then have scalars for their functionals.
  std::vector<Functional> functionals;
  Formulas scalar_equations, scalar_sources;

private:
  void name_functionals();
  void set_scalar_equations_apart();
  void set_scalar_exacts_apart();
};

} // namespace galerkit

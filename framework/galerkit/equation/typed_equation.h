// The keys of an equation that the user types, as they were read.
#pragma once

#include <galerkit/plugin/question.h>
#include <galerkit/typed/conditions.h>
#include <galerkit/typed/derived_fields.h>
#include <galerkit/typed/functionals.h>

namespace galerkit {

inline const std::string equations_key = "Equation/Equations", weak_form_key = "Equation/Weak form",
                         scalars_key = "Equation/Scalars", stabilization_key = "Equation/Stabilization",
                         boundary_weak_form_key = "Boundary/Weak form";

enum class Stabilization { none, streamline, shocks };

struct TypedEquation {
  /// Declares the keys of the Equation and Boundary subsections, Output/Integrals and Output/Fields.
  void declare(Parameters &parameters);
  /// Checks the keys against each other, and splits equations between vectors into their components.
  void complete(Parameters &parameters, Question question, const Evaluator &geometry,
                bool is_space_time = false);
  bool has_time_derivative() const;

  Language language;
  Names fields, zero_mean;
  bool has_definitions = false;
  Formulas equations; ///< left - right
  /// For each of those: the typed equation that it comes from, and see Evaluator::Component.
  struct Origin {
    size_t typed = 0;
    bool is_across_axis = false;
    Names own_fields{};
  };
  std::vector<Origin> origins;
  Stabilization stabilization = Stabilization::none;
  /// The fields of which a derivative was typed that is not in the equations, as when its factor is 0.
  Names with_lost_derivative;
  std::optional<Formula> weak_form;
  std::vector<std::pair<Names, Formula>> boundary_weak_form;
  std::vector<TypedCondition> conditions;
  std::vector<TypedIntegral> integrals;
  std::vector<TypedOutputField> output_fields;
  EquationData data;

  std::vector<TypedScalar> scalars;
  /// complete() moves these out of the members above, whose trees then have scalars for their functionals.
  std::vector<Functional> functionals;
  Formulas scalar_equations, scalar_sources;

private:
  void name_functionals();
  void split_equations(const Evaluator &geometry);
  void set_scalar_equations_apart();
  void set_scalar_exacts_apart();
};

} // namespace galerkit

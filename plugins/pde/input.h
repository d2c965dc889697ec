// The keys of a typed equation.
#pragma once

#include <galerkit/typed/conditions.h>

namespace galerkit::pde {

inline const std::string equations_key = "Equation/Equations", weak_form_key = "Equation/Weak form";

/// One formula for each field, or nothing where the user wrote `free`.
using Values = std::vector<std::optional<Formula>>;

struct Input {
  /// Declares the keys of the Equation subsection, and the weak form on the boundary.
  void declare(Parameters &parameters, Language &language);
  /// Checks the keys against each other.
  void complete(Parameters &parameters, const Language &language) const;
  bool has_time_derivative() const;

  Names fields, zero_mean;
  bool has_definitions = false;
  Formulas equations; ///< left - right
  std::optional<Formula> weak_form;
  std::vector<std::pair<Names, Formula>> boundary_weak_form;
  Values initial, initial_rate, exact, source;
  bool is_manufactured = false;
};

} // namespace galerkit::pde

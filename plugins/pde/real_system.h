// The typed problem in real numbers: each complex field as two, and each complex equation likewise.
#pragma once

#include "input.h"

namespace galerkit::pde {

struct RealSystem {
  /// A field is complex if its equation, its data or a condition on it would otherwise have an imaginary
  /// part.
  RealSystem(const Input &input, const std::vector<TypedCondition> &conditions, size_t dimension);

  struct Field {
    std::string name;
    size_t typed; ///< The user's field that it is, or is a part of.
    std::optional<Formula> initial, initial_rate, exact;
  };

  Names names() const;
  std::map<std::string, Expression> exact() const;
  /// An integrand with test(u) for a complex u, as the sum of those for its two parts.
  Expression real_integrand(const Formula &tree) const;

  Evaluator evaluate;
  std::vector<Field> fields;
  /// left - right, with the divergences kept whole. One for each field, unless there is a weak form.
  Expressions equations;
  Expression weak_form;
  Formulas sources;
};

} // namespace galerkit::pde

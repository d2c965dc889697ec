// The current solution of a weak form, for the plugin to take its own numbers from.
#pragma once

#include <galerkit/assembly/integrands.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

class Solution {
public:
  Solution(Quadrature &used, Names field_names, const Vector &vector)
      : quadrature(used), names(std::move(field_names)), values(vector) {}

  const Space &space() const { return *quadrature.space; }
  ConstView nodal(const std::string &field) const;

  /// The integral of a formula in the fields, their derivatives, x, y and t, such as "u^2 + u_x^2".
  double integral(const std::string &density);
  double integral(Expression density);

  Fields fields(const Formulas &exact) const;
  /// error_h1.FIELD, and on C1 elements error_h2.FIELD: the seminorms of the error.
  Numbers derivative_errors(const Formulas &exact) const;

  double time = 0;

private:
  Quadrature &quadrature;
  Names names;
  const Vector &values;
  std::map<std::string, Expression> parsed;
  std::map<const Node *, Integrands> compiled;
};

} // namespace galerkit

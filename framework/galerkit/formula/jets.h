// Unknown functions in expressions. A function called u has a variable for each of its derivatives: u, u_x,
// u_xy and so on in space, with a prime for each derivative in time, as in u' and u'_x.
#pragma once

#include <galerkit/formula/symbols.h>

namespace galerkit {

struct JetVariable {
  std::string function;
  size_t x = 0, y = 0, t = 0; ///< How often it is differentiated along each.

  /// Nothing for x, y, t, the step dt, and names with a space, which the library keeps for itself.
  static std::optional<JetVariable> named(const std::string &name);
  std::string name() const;
  Expression expression() const { return variable(name()); }
  SymbolRole role() const { return expression()->role; }
  bool is_test() const { return role() == SymbolRole::test; }
  /// The field whose test function, old value or the like this is.
  std::string field() const { return field_behind(function); }
  size_t order_in_space() const { return x + y; }
};

std::vector<JetVariable> jet_variables(Expression f);

/// The scalars in f and their rates, each as the variable that it is in a discrete system.
std::vector<JetVariable> scalars_in(Expression f);
/// Of a field. That of a scalar does not count.
bool holds_rate(Expression f);
/// With every derivative in time put to 0.
Expression without_rates(Expression f);
/// Whether f is a sum of derivatives of functions with factors that hold none, and of a part without any.
bool is_affine_in_functions(Expression f);
/// Without the derivatives whose terms cancel. Given a function, only those of that one.
Expression with_cancelled_dropped(Expression f, const std::string &function = {});

/// The highest derivative in space of any function in the expression.
size_t highest_derivative(Expression f);

/// The derivative along "x", "y" or "t", by the chain rule through every unknown function.
Expression total_derivative(Expression f, const std::string &axis);

/// Replaces functions and scalars, with all their derivatives.
Expression with_functions(Expression f, const std::map<std::string, Expression> &values);

/// With all derivatives along y put to 0.
Expression on_a_line(Expression f);

/// The terms of a sum. Constant factors are multiplied in.
Expressions terms_of(Expression sum);
/// The sum of their absolute values, to which the round-off in the sum is proportional.
Expression size_of_terms(Expression sum);

} // namespace galerkit

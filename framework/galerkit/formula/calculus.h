// Exact derivatives of expressions, and divided differences that keep their digits.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

/// The derivative of the given order. Through `if`, it is that of the branch taken.
Expression derivative(Expression f, const std::string &name, size_t order = 1);

/// (f(a) - f(b)) / (a - b) in the variable `name`, without cancellation as a nears b; f'(a) at a = b.
Expression divided_difference(Expression f, const std::string &name, Expression a, Expression b);

/// The degree of f when each variable stands for a polynomial of the listed degree, and variables
/// not listed are constant. Nothing if f is no polynomial.
std::optional<double> polynomial_degree(Expression f, const std::map<std::string, double> &degrees);

/// Whether the sums and products in f cancel to 0. Each other part, such as a sine, counts as unrelated to
/// all the rest, so a true answer can be relied on.
bool is_zero(Expression f);

/// With each variable for which `is_replaced` holds put to a number of its own, between 0.5 and 1.5. No
/// simple relation holds between these numbers.
Expression at_generic_values(Expression f, const std::function<bool(const std::string &)> &is_replaced);
/// That for all variables.
double generic_value(Expression f);

/// a/b, if that depends on nothing but constants.
std::optional<Expression> constant_ratio(Expression a, Expression b);

/// Whether f may jump as some of its variables change. A kink is no jump.
bool may_jump(Expression f, const std::function<bool(const std::string &)> &varies);

} // namespace galerkit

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

} // namespace galerkit

// Expressions that hold test functions.
#pragma once

#include <galerkit/formula/notation.h>

#include <array>

namespace galerkit {

/// Whether the expression is a sum of terms with exactly one test function each.
bool is_linear_in_tests(Expression integrand);

/// What multiplies the test function of a field when all derivatives are moved off it by parts.
Expression integrated_back(Expression integrand, const std::string &field, size_t hoops = 0);
/// The derivative of f by the gradient of a function, dotted with a vector. For a test function and the
/// normal, that is the flux through a side.
Expression by_gradient_along(Expression f, const std::string &function,
                             const std::array<Expression, 2> &direction);

/// Whether the flux in a field's equation holds its own gradient.
bool diffuses(Expression integrand, const std::string &field);

} // namespace galerkit

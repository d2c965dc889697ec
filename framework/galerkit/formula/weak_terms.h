// Expressions that hold test functions.
#pragma once

#include <galerkit/formula/notation.h>

namespace galerkit {

/// Whether the expression is a sum of terms with exactly one test function each.
bool is_linear_in_tests(Expression integrand);

/// What multiplies the test function of a field when all derivatives are moved off it by parts.
Expression integrated_back(Expression integrand, const std::string &field);

} // namespace galerkit

// Small linear systems whose entries are expressions.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

using ExpressionRows = std::vector<Expressions>;

/// By minors, so it divides by nothing that may vanish at some point.
Expression determinant_of(const ExpressionRows &matrix);
/// The x of matrix x = right, by Cramer's rule.
Expressions solution_of(const ExpressionRows &matrix, const Expressions &right);

} // namespace galerkit

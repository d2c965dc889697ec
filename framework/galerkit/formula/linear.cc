#include <galerkit/formula/linear.h>

#include <galerkit/formula/notation.h>

namespace galerkit {
namespace {

// With the sign that it has in the determinant.
Expression cofactor(ExpressionRows matrix, size_t row, size_t column) {
  matrix.erase(matrix.begin() + static_cast<std::ptrdiff_t>(row));
  for (Expressions &entries : matrix)
    entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(column));
  return ((row + column) % 2 == 0 ? 1 : -1) * determinant_of(matrix);
}

} // namespace

Expression determinant_of(const ExpressionRows &matrix) {
  Expression sum = matrix.empty() ? 1 : 0;
  for (size_t column = 0; column < matrix.size(); ++column)
    if (matrix[0][column].constant() != 0.0)
      sum += matrix[0][column] * cofactor(matrix, 0, column);
  return sum;
}

Expressions solution_of(const ExpressionRows &matrix, const Expressions &right) {
  const Expression whole = determinant_of(matrix);
  Expressions solution(matrix.size());
  for (size_t k = 0; k < matrix.size(); ++k)
    for (size_t row = 0; row < matrix.size(); ++row)
      if (right[row].constant() != 0.0)
        solution[k] += cofactor(matrix, row, k) / whole * right[row];
  return solution;
}

} // namespace galerkit

#include <galerkit/algebra/dense_matrix.h>

#include <galerkit/base/errors.h>

#include <deal.II/lac/lapack_full_matrix.h>

#include <cmath>

namespace galerkit {
namespace {

using Lapack = dealii::LAPACKFullMatrix<double>;

// Both store their entries column by column.
Lapack with_columns(size_t rows, ConstView entries) {
  Lapack matrix(static_cast<unsigned>(rows), static_cast<unsigned>(entries.size() / rows));
  std::ranges::copy(entries, &matrix(0, 0));
  return matrix;
}

} // namespace

DenseMatrix DenseMatrix::transposed() const {
  DenseMatrix result(n);
  for (size_t k = 0; k < entries.size(); ++k)
    result(k / n, k % n) = entries[k];
  return result;
}

void DenseMatrix::solve(View right_sides) const {
  // Rows of very different sizes would mislead the pivoting.
  Vector scaled = entries, largest(n, std::numeric_limits<double>::min());
  for (size_t k = 0; k < entries.size(); ++k)
    largest[k % n] = std::max(largest[k % n], std::abs(entries[k]));
  for (const View values : {View(scaled), right_sides})
    for (size_t k = 0; k < values.size(); ++k)
      values[k] /= largest[k % n];
  Lapack factors = with_columns(n, scaled), solutions = with_columns(n, right_sides);
  try {
    factors.compute_lu_factorization();
  } catch (const dealii::ExceptionBase &) {
    throw SingularError();
  }
  factors.solve(solutions);
  std::copy_n(&solutions(0, 0), right_sides.size(), right_sides.begin());
}

DenseMatrix DenseMatrix::divided_by(const DenseMatrix &other) const {
  DenseMatrix result = transposed();
  other.transposed().solve(result.entries);
  return result.transposed();
}

Vector DenseMatrix::singular_values() const {
  Lapack matrix = with_columns(n, entries);
  matrix.compute_svd();
  Vector values(n);
  for (unsigned k = 0; k < n; ++k)
    values[k] = matrix.singular_value(k);
  return values;
}

} // namespace galerkit

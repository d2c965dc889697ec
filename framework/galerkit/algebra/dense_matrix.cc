#include <galerkit/algebra/dense_matrix.h>

#include <galerkit/algebra/lapack.h>
#include <galerkit/base/errors.h>

#include <cmath>

namespace galerkit {

DenseMatrix DenseMatrix::transposed() const {
  DenseMatrix result(n);
  for (size_t k = 0; k < entries.size(); ++k)
    result(k / n, k % n) = entries[k];
  return result;
}

void DenseMatrix::solve(View right_sides) const {
  // Rows of very different sizes would mislead the pivoting.
  Vector factors = entries, largest(n, std::numeric_limits<double>::min());
  for (size_t k = 0; k < entries.size(); ++k)
    largest[k % n] = std::max(largest[k % n], std::abs(entries[k]));
  for (const View values : {View(factors), right_sides})
    for (size_t k = 0; k < values.size(); ++k)
      values[k] /= largest[k % n];
  const int rows = static_cast<int>(n), count = static_cast<int>(right_sides.size() / n);
  std::vector<int> pivots(n);
  int info = 0;
  dgesv_(&rows, &count, factors.data(), &rows, pivots.data(), right_sides.data(), &rows, &info);
  if (info != 0)
    throw SingularError();
}

DenseMatrix DenseMatrix::divided_by(const DenseMatrix &other) const {
  DenseMatrix result = transposed();
  other.transposed().solve(result.entries);
  return result.transposed();
}

Vector DenseMatrix::singular_values() const {
  Vector copy = entries, values(n), work(70 * n);
  const int rows = static_cast<int>(n), room = static_cast<int>(work.size());
  int info = 0;
  dgesvd_("N", "N", &rows, &rows, copy.data(), &rows, values.data(), nullptr, &rows, nullptr, &rows,
          work.data(), &room, &info, 1, 1);
  if (info != 0)
    throw ComputationError("the singular values did not converge");
  return values;
}

} // namespace galerkit

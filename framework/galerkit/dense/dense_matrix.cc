#include <galerkit/dense/dense_matrix.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>
#include <galerkit/dense/lapack.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

std::array<int, 2> shape_of(const DenseView &matrix) {
  const auto length = static_cast<int>(matrix.length),
             count = static_cast<int>(matrix.entries.size() / matrix.length);
  return matrix.is_transposed ? std::array{count, length} : std::array{length, count};
}

void divide_rows(View matrix, ConstView by) {
  for (size_t first = 0; first < matrix.size(); first += by.size())
    for (size_t row = 0; row < by.size(); ++row)
      matrix[first + row] /= by[row];
}

} // namespace

DenseMatrix DenseMatrix::identity(size_t rows) {
  DenseMatrix result(rows);
  for (size_t k = 0; k < rows; ++k)
    result(k, k) = 1;
  return result;
}

DenseMatrix DenseMatrix::transposed() const {
  constexpr size_t block = 16; // Columns whose lines stay in the cache.
  DenseMatrix result(m, n);
  for (size_t first = 0; first < m; first += block)
    for (size_t i = 0; i < n; ++i)
      for (size_t j = first; j < std::min(m, first + block); ++j)
        result(j, i) = (*this)(i, j);
  return result;
}

void DenseMatrix::solve(View right_sides) const { DenseFactors(*this).solve(right_sides); }

DenseMatrix DenseMatrix::inverse() const {
  DenseMatrix result = identity(n);
  solve(result.entries);
  return result;
}

DenseMatrix DenseMatrix::divided_by(const DenseMatrix &other) const {
  DenseMatrix result = transposed();
  other.transposed().solve(result.entries);
  return result.transposed();
}

Vector DenseMatrix::singular_values() const {
  constexpr size_t room_per_line = 64; // More than LAPACK needs, so that it can work in blocks.
  Vector copy = entries, values(std::min(n, m)), room(room_per_line * (n + m));
  const int rows = static_cast<int>(n), count = static_cast<int>(m),
            room_size = static_cast<int>(room.size());
  int info = 0;
  dgesvd_("N", "N", &rows, &count, copy.data(), &rows, values.data(), nullptr, &rows, nullptr, &count,
          room.data(), &room_size, &info, 1, 1);
  if (info != 0)
    throw ComputationError("the singular values of a matrix could not be found");
  return values;
}

DenseView DenseView::transposed() const {
  DenseView result = *this;
  result.is_transposed = !is_transposed;
  return result;
}

void add_product(View result, double keep, double factor, DenseView a, DenseView b) {
  const auto [rows, inner] = shape_of(a);
  const int columns = shape_of(b)[1], a_stride = static_cast<int>(a.length),
            b_stride = static_cast<int>(b.length);
  GALERKIT_ASSERT(shape_of(b)[0] == inner, "as many rows in b as columns in a");
  GALERKIT_ASSERT(std::ssize(result) >= std::ptrdiff_t{rows} * columns, "room for the product");
  dgemm_(a.is_transposed ? "T" : "N", b.is_transposed ? "T" : "N", &rows, &columns, &inner, &factor,
         a.entries.data(), &a_stride, b.entries.data(), &b_stride, &keep, result.data(), &rows, 1, 1);
}

DenseMatrix product(DenseView a, DenseView b) {
  DenseMatrix result(shape_of(a)[0], shape_of(b)[1]);
  add_product(result.entries, 0, 1, a, b);
  return result;
}

DenseFactors::DenseFactors(DenseMatrix matrix)
    : factors(std::move(matrix)), row_sizes(factors.size(), std::numeric_limits<double>::min()),
      pivots(factors.size()) {
  GALERKIT_ASSERT(factors.columns() == factors.size(), "a square matrix");
  // Rows of very different sizes would mislead the pivoting.
  for (size_t column = 0; column < factors.size(); ++column)
    for (size_t row = 0; row < factors.size(); ++row)
      row_sizes[row] = std::max(row_sizes[row], std::abs(factors(row, column)));
  divide_rows(factors.entries, row_sizes);
  const int n = static_cast<int>(factors.size());
  int info = 0;
  dgetrf_(&n, &n, factors.entries.data(), &n, pivots.data(), &info);
  if (info != 0)
    throw SingularError();
}

void DenseFactors::solve(View right_sides) const {
  divide_rows(right_sides, row_sizes);
  const int n = static_cast<int>(factors.size()), count = static_cast<int>(right_sides.size()) / n;
  int info = 0;
  dgetrs_("N", &n, &count, factors.entries.data(), &n, pivots.data(), right_sides.data(), &n, &info, 1);
}

} // namespace galerkit

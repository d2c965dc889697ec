#include <galerkit/algebra/band_matrix.h>

#include <galerkit/algebra/lapack.h>
#include <galerkit/base/errors.h>

#include <cmath>

namespace galerkit {

BandMatrix::BandMatrix(size_t rows, size_t half_width)
    : n(rows), width(half_width), entries(rows * (3 * half_width + 1)) {}

Vector BandMatrix::operator*(ConstView x) const {
  Vector product(n);
  for (size_t row = 0; row < n; ++row)
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      product[row] += (*this)(row, column) * x[column];
  return product;
}

void BandMatrix::factor() {
  // The equations of a mixed method differ in size by powers of h, which would mislead the pivoting.
  row_scales.assign(n, 1);
  for (size_t row = 0; row < n; ++row) {
    double largest = 0;
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      largest = std::max(largest, std::abs((*this)(row, column)));
    if (std::isnormal(largest))
      row_scales[row] = std::ldexp(1, -std::ilogb(largest));
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      (*this)(row, column) *= row_scales[row];
  }
  const int rows = static_cast<int>(n), half = static_cast<int>(width), stride = 3 * half + 1;
  int info = 0;
  pivots.resize(n);
  dgbtrf_(&rows, &rows, &half, &half, entries.data(), &stride, pivots.data(), &info);
  if (info != 0)
    throw ComputationError(
        "the linear system is singular; check the coefficients and the boundary conditions");
  // Fill from the corners of a periodic matrix decays to subnormal numbers, which are very slow.
  for (double &entry : entries)
    entry = std::abs(entry) < 1e-100 ? 0 : entry;
  inverse_diagonal.resize(n);
  for (size_t row = 0; row < n; ++row)
    inverse_diagonal[row] = 1 / (*this)(row, row);
}

// LAPACK's dgbtrs makes a BLAS call for each column, which dominates on bands this narrow.
void BandMatrix::solve(View right_side) const {
  double *x = right_side.data();
  for (size_t row = 0; row < n; ++row)
    x[row] *= row_scales[row];
  for (size_t column = 0; column < n; ++column) {
    std::swap(x[column], x[pivots[column] - 1]);
    const double known = x[column];
#pragma omp simd if (simd : false)
    for (size_t row = column + 1; row < band_end(column); ++row)
      x[row] -= (*this)(row, column) * known;
  }
  for (size_t column = n; column-- > 0;) {
    const double known = x[column] *= inverse_diagonal[column];
#pragma omp simd if (simd : false)
    for (size_t row = column > 2 * width ? column - 2 * width : 0; row < column; ++row)
      x[row] -= (*this)(row, column) * known;
  }
}

} // namespace galerkit

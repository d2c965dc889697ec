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
    throw SingularError();
  // Fill from the corners of a periodic matrix decays to subnormal numbers, which are very slow.
  for (double &entry : entries)
    entry = std::abs(entry) < 1e-100 ? 0 : entry;
  inverse_diagonal.resize(n);
  upper_width = width;
  for (size_t row = 0; row < n; ++row) {
    inverse_diagonal[row] = 1 / (*this)(row, row);
    upper_width = std::max(upper_width, width + (pivots[row] - 1 - row));
  }
}

// LAPACK's dgbtrs makes a BLAS call for each column, which dominates on bands this narrow. The value that
// the next column waits for is carried in a register.
void BandMatrix::solve(View right_side) const {
  double *x = right_side.data();
  for (size_t row = 0; row < n; ++row)
    x[row] *= row_scales[row];
  const size_t stride = 3 * width + 1;
  const double *diagonal = &entries[2 * width];
  double known = x[0];
  for (size_t column = 0; column + 1 < n; ++column, diagonal += stride) {
    if (const size_t pivot = pivots[column] - 1; pivot != column)
      std::swap(known, x[pivot]);
    x[column] = known;
#pragma omp simd if (simd : false)
    for (size_t k = 2; k <= std::min(width, n - 1 - column); ++k)
      x[column + k] -= diagonal[k] * known;
    known = x[column + 1] - (width > 0 ? diagonal[1] * known : 0);
  }
  for (size_t column = n - 1; column > 0; --column, diagonal -= stride) {
    x[column] = known *= inverse_diagonal[column];
#pragma omp simd if (simd : false)
    for (size_t k = 2; k <= std::min(upper_width, column); ++k)
      x[column - k] -= *(diagonal - k) * known;
    known = x[column - 1] - (width > 0 ? *(diagonal - 1) * known : 0);
  }
  x[0] = known * inverse_diagonal[0];
}

} // namespace galerkit

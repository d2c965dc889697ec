#include <galerkit/algebra/band_matrix.h>

#include <galerkit/algebra/lapack.h>
#include <galerkit/base/errors.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

using Complex = std::complex<double>;

double size_of(double a) { return std::abs(a); }
double size_of(Complex a) { return std::max(std::abs(a.real()), std::abs(a.imag())); }

// The standard product of complex numbers tests each result for infinities.
double times(double a, double b) { return a * b; }
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <class... Arguments> void band_lu(double /*kind*/, Arguments... arguments) { dgbtrf_(arguments...); }
template <class... Arguments> void band_lu(Complex /*kind*/, Arguments... arguments) {
  zgbtrf_(arguments...);
}

void subtract_multiple(View target, double factor, const double *source) {
  add_scaled(target, -factor, {source, target.size()});
}

GALERKIT_VECTORIZED void subtract_multiple(std::span<Complex> target, Complex factor, const Complex *source) {
  for (size_t i = 0; i < target.size(); ++i)
    target[i] -= times(factor, source[i]);
}

// LAPACK's dgbtrs makes a BLAS call for each column, which dominates on bands this narrow. The value that
// the next column waits for is carried in a register.
template <bool is_wide, class Number>
GALERKIT_VECTORIZED void substitute(const Number *entries, const Number *inverse_diagonal, const int *pivots,
                                    size_t width, size_t upper_width, std::span<Number> right_side) {
  Number *x = right_side.data();
  const size_t n = right_side.size(), stride = 3 * width + 1;
  const Number *diagonal = entries + 2 * width;
  Number known = x[0];
  for (size_t column = 0; column + 1 < n; ++column, diagonal += stride) {
    if (const size_t pivot = pivots[column] - 1; pivot != column)
      std::swap(known, x[pivot]);
    x[column] = known;
#pragma omp simd if (simd : is_wide)
    for (size_t k = 2; k <= std::min(width, n - 1 - column); ++k)
      x[column + k] -= times(diagonal[k], known);
    known = x[column + 1] - (width > 0 ? times(diagonal[1], known) : 0);
  }
  for (size_t column = n - 1; column > 0; --column, diagonal -= stride) {
    x[column] = known = times(known, inverse_diagonal[column]);
#pragma omp simd if (simd : is_wide)
    for (size_t k = 2; k <= std::min(upper_width, column); ++k)
      x[column - k] -= times(*(diagonal - k), known);
    known = x[column - 1] - (width > 0 ? times(*(diagonal - 1), known) : 0);
  }
  x[0] = times(known, inverse_diagonal[0]);
}

} // namespace

template <class Number> void Banded<Number>::add(double factor, const Banded &other) {
  subtract_multiple(entries, Number(-factor), other.entries.data());
}

template <class Number> std::vector<Number> Banded<Number>::operator*(std::span<const Number> x) const {
  std::vector<Number> product(n);
  for (size_t row = 0; row < n; ++row)
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      product[row] += times((*this)(row, column), x[column]);
  return product;
}

template <class Number> void Banded<Number>::factor() {
  // The equations of a mixed method differ in size by powers of h, which would mislead the pivoting.
  row_scales.assign(n, 1);
  for (size_t row = 0; row < n; ++row) {
    double largest = 0;
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      largest = std::max(largest, size_of((*this)(row, column)));
    if (std::isnormal(largest))
      row_scales[row] = std::ldexp(1, -std::ilogb(largest));
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      (*this)(row, column) *= row_scales[row];
  }

  const int rows = static_cast<int>(n), half = static_cast<int>(width), stride = 3 * half + 1;
  int info = 0;
  pivots.resize(n);
  band_lu(Number(), &rows, &rows, &half, &half, entries.data(), &stride, pivots.data(), &info);
  if (info != 0)
    throw SingularError();

  // Fill from the corners of a periodic matrix decays to subnormal numbers, which are very slow.
  for (Number &entry : entries)
    entry = size_of(entry) < 1e-100 ? 0 : entry;
  inverse_diagonal.resize(n);
  upper_width = width;
  for (size_t row = 0; row < n; ++row) {
    inverse_diagonal[row] = 1.0 / (*this)(row, row);
    upper_width = std::max(upper_width, width + (pivots[row] - 1 - row));
  }
}

template <class Number> void Banded<Number>::solve(std::span<Number> right_side) const {
  for (size_t row = 0; row < n; ++row)
    right_side[row] *= row_scales[row];
  (width > 12 ? substitute<true, Number> : substitute<false, Number>)(entries.data(), inverse_diagonal.data(),
                                                                      pivots.data(), width, upper_width,
                                                                      right_side.first(n));
}

template <class Number> void Banded<Number>::solve_by_rows(std::span<Number> right_sides) const {
  const auto row = [&, count = right_sides.size() / n](size_t i) {
    return right_sides.subspan(i * count, count);
  };
  const auto scale = [&](size_t i, Number factor) {
    for (Number &value : row(i))
      value = times(factor, value);
  };
  for (size_t i = 0; i < n; ++i)
    scale(i, row_scales[i]);
  for (size_t column = 0; column < n; ++column) {
    if (const size_t pivot = pivots[column] - 1; pivot != column)
      std::ranges::swap_ranges(row(column), row(pivot));
    for (size_t i = column + 1; i < band_end(column); ++i)
      if (const Number factor = (*this)(i, column); factor != 0.0)
        subtract_multiple(row(i), factor, row(column).data());
  }
  for (size_t column = n; column-- > 0;) {
    scale(column, inverse_diagonal[column]);
    for (size_t i = column - std::min(upper_width, column); i < column; ++i)
      if (const Number factor = (*this)(i, column); factor != 0.0)
        subtract_multiple(row(i), factor, row(column).data());
  }
}

template class Banded<double>;
template class Banded<Complex>;

} // namespace galerkit

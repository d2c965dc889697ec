#include <galerkit/dense/band_matrix.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/packs.h>
#include <galerkit/dense/lapack.h>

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

constexpr size_t lanes = 4;

// The sum of a_k x_k, for a count that is a multiple of `lanes`.
double sum_of_products(const double *a, const double *x, size_t count) {
  NarrowPack::Type sums{};
  for (size_t k = 0; k < count; k += lanes)
    sums += *reinterpret_cast<const NarrowPack::Type *>(a + k) *
            *reinterpret_cast<const NarrowPack::Type *>(x + k);
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

Complex sum_of_products(const Complex *a, const Complex *x, size_t count) {
  NarrowPack::Type alike{}, crossed{};
  for (size_t k = 0; k < count; k += lanes / 2) {
    const auto of_a = *reinterpret_cast<const NarrowPack::Type *>(a + k),
               of_x = *reinterpret_cast<const NarrowPack::Type *>(x + k);
    alike += of_a * of_x;
    crossed += of_a * __builtin_shufflevector(of_x, of_x, 1, 0, 3, 2);
  }
  return {(alike[0] + alike[2]) - (alike[1] + alike[3]),
          (crossed[0] + crossed[2]) + (crossed[1] + crossed[3])};
}

// Solves with a lower triangle whose diagonal is 1, and gives the end of its rows. LAPACK's dgbtrs makes a
// BLAS call for each column, which dominates on bands this narrow.
template <class Number>
GALERKIT_VECTORIZED const Number *substitute(const Number *row, std::span<const unsigned> lengths,
                                             Number *x) {
  Number last = 0;
  for (size_t i = 0; i < lengths.size(); row += lengths[i++]) {
    const size_t length = lengths[i];
    const Number *known = x + i - length;
    // A pack of values that were just stored would have to wait, so the nearest go one by one.
    const size_t far = length < 2 + lanes ? 0 : (length - 2) / lanes * lanes;
    Number value = far > 0 ? x[i] - sum_of_products(row, known, far) : x[i];
    for (size_t k = far; k + 1 < std::min(length, far + 2 + lanes); ++k)
      value -= times(row[k], known[k]);
    x[i] = last = length > 0 ? value - times(row[length - 1], last) : value;
  }
  return row;
}

} // namespace

template <class Number> void Banded<Number>::add(double factor, const Banded &other) {
  GALERKIT_ASSERT(n == other.n && width == other.width, "two matrices of one size and one band");
  GALERKIT_ASSERT(pivots.empty() && other.pivots.empty(), "entries, which factor() has not yet replaced");
  subtract_multiple(entries, Number(-factor), other.entries.data());
}

template <class Number> std::vector<Number> Banded<Number>::operator*(std::span<const Number> x) const {
  GALERKIT_ASSERT(pivots.empty(), "entries, which factor() has not yet replaced");
  GALERKIT_ASSERT(x.size() >= n, "a value for each column");
  std::vector<Number> product(n);
  for (size_t row = 0; row < n; ++row)
    for (size_t column = band_begin(row); column < band_end(row); ++column)
      product[row] += times((*this)(row, column), x[column]);
  return product;
}

template <class Number> void Banded<Number>::factor() {
  GALERKIT_ASSERT(pivots.empty(), "entries, which factor() has not yet replaced");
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

  store_factors_by_rows();
}

// P A = L D U, where L and U have a diagonal of 1. U is stored from its last row and column, so that it is a
// lower triangle too. Each row starts at its first entry that is not 0,
// which skips much of the band of a high degree.
template <class Number> void Banded<Number>::store_factors_by_rows() {
  std::vector<Number> rows, row; // `row` runs away from the diagonal.
  rows.reserve(entries.size());
  const auto store_row = [&](Number factor) {
    // Fill from the corners of a periodic matrix decays to subnormal numbers, which are very slow.
    constexpr double negligible = 1e-100; // The rows were scaled to about 1.
    for (Number &entry : row)
      entry = size_of(entry) < negligible ? 0 : times(factor, entry);
    const auto first = std::find_if(row.rbegin(), row.rend(), [](Number entry) { return entry != 0.0; });
    rows.insert(rows.end(), first, row.rend());
    return static_cast<unsigned>(row.rend() - first);
  };
  const auto pivot = [&](size_t column) { return static_cast<size_t>(pivots[column] - 1); };

  lower_lengths.resize(n);
  size_t upper_width = width; // Pivoting widens U.
  for (size_t i = 0; i < n; ++i) {
    // LAPACK leaves each multiplier where its row stood at the time,
    // so follow the row back through the swaps.
    row.clear();
    for (size_t column = i, place = pivot(i); column-- > 0 && place <= column + width;) {
      row.push_back((*this)(place, column));
      place = place == pivot(column) ? column : place;
    }
    lower_lengths[i] = store_row(1);
    upper_width = std::max(upper_width, width + pivot(i) - i);
  }
  upper_lengths.resize(n);
  inverse_diagonal.resize(n);
  for (size_t i = n; i-- > 0;) {
    row.resize(std::min(upper_width, n - 1 - i));
    for (size_t k = 0; k < row.size(); ++k)
      row[k] = (*this)(i, i + 1 + k);
    inverse_diagonal[i] = 1.0 / (*this)(i, i);
    upper_lengths[n - 1 - i] = store_row(inverse_diagonal[i]);
  }
  std::ranges::copy(rows, entries.begin());
}

template <class Number> void Banded<Number>::solve(std::span<Number> right_side) const {
  GALERKIT_ASSERT(inverse_diagonal.size() == n, "factor() before solve()");
  GALERKIT_ASSERT(right_side.size() >= n, "a value for each row");
  const std::span x = right_side.first(n);
  for (size_t i = 0; i < n; ++i)
    x[i] *= row_scales[i];
  for (size_t i = 0; i < n; ++i)
    std::swap(x[i], x[pivots[i] - 1]);
  const Number *upper = substitute(entries.data(), lower_lengths, x.data());
  for (size_t i = 0; i < n; ++i)
    x[i] = times(x[i], inverse_diagonal[i]);
  std::ranges::reverse(x);
  substitute(upper, upper_lengths, x.data());
  std::ranges::reverse(x);
}

template <class Number> void Banded<Number>::solve_by_rows(std::span<Number> right_sides) const {
  GALERKIT_ASSERT(inverse_diagonal.size() == n, "factor() before solve_by_rows()");
  const auto row = [&, count = right_sides.size() / n](size_t i) {
    return right_sides.subspan(i * count, count);
  };
  const auto scale = [&](size_t i, Number factor) {
    for (Number &value : row(i))
      value = times(factor, value);
  };
  const Number *next_entry = entries.data();
  const auto eliminate = [&](size_t i, size_t j) {
    if (const Number factor = *next_entry++; factor != 0.0)
      subtract_multiple(row(i), factor, row(j).data());
  };
  for (size_t i = 0; i < n; ++i)
    scale(i, row_scales[i]);
  for (size_t i = 0; i < n; ++i) {
    if (const size_t pivot = pivots[i] - 1; pivot != i)
      std::ranges::swap_ranges(row(i), row(pivot));
    for (size_t j = i - lower_lengths[i]; j < i; ++j)
      eliminate(i, j);
  }
  for (size_t i = n; i-- > 0;) {
    scale(i, inverse_diagonal[i]);
    for (size_t j = i + upper_lengths[n - 1 - i]; j > i; --j)
      eliminate(i, j);
  }
}

template class Banded<double>;
template class Banded<Complex>;

} // namespace galerkit

// A square band matrix with an LU factorization from LAPACK.
#pragma once

#include <galerkit/base/numerics.h>

#include <complex>

namespace galerkit {

template <class Number> class Banded {
public:
  Banded() = default;
  /// Entries may be up to `half_width` away from the diagonal.
  Banded(size_t rows, size_t half_width) : n(rows), width(half_width), entries(rows * (3 * half_width + 1)) {}

  size_t size() const { return n; }
  Number &operator()(size_t row, size_t column) {
    return entries[column * (3 * width + 1) + 2 * width + row - column];
  }
  Number operator()(size_t row, size_t column) const {
    return entries[column * (3 * width + 1) + 2 * width + row - column];
  }
  /// The range of columns in a row's band, and of rows in a column's.
  size_t band_begin(size_t index) const { return index > width ? index - width : 0; }
  size_t band_end(size_t index) const { return std::min(n, index + width + 1); }

  /// Both matrices must have one shape.
  void add(double factor, const Banded &other);
  std::vector<Number> operator*(std::span<const Number> x) const;

  /// Replaces the entries by the factors. Throws a ComputationError if the matrix is singular.
  void factor();
  void solve(std::span<Number> right_side) const;
  /// For many right sides at once, stored with the entries of each row together.
  void solve_by_rows(std::span<Number> right_sides) const;

private:
  void store_factors_by_rows();

  size_t n = 0, width = 0;
  std::vector<Number> entries, inverse_diagonal;
  Vector row_scales;
  std::vector<int> pivots;
  std::vector<unsigned> lower_lengths, upper_lengths; // Of the factors' rows.
};

using BandMatrix = Banded<double>;
using ComplexBandMatrix = Banded<std::complex<double>>;

/// Where position i of a ring of n goes so that neighbours stay close: the ring folded flat.
constexpr size_t folded_position(size_t i, size_t n) { return 2 * i < n ? 2 * i : 2 * (n - i) - 1; }

} // namespace galerkit

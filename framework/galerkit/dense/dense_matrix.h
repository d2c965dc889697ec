// Dense matrices, stored column by column, on BLAS and LAPACK. deal.II's LAPACKFullMatrix keeps eigenvectors
// to itself, and cannot work on a part of an array.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

class DenseMatrix {
public:
  explicit DenseMatrix(size_t rows = 0) : DenseMatrix(rows, rows) {}
  DenseMatrix(size_t rows, size_t columns) : entries(rows * columns), n(rows), m(columns) {}
  static DenseMatrix identity(size_t rows);

  size_t size() const { return n; } ///< The number of rows.
  size_t columns() const { return m; }
  double &operator()(size_t row, size_t column) { return entries[column * n + row]; }
  double operator()(size_t row, size_t column) const { return entries[column * n + row]; }
  View column(size_t index) { return {&entries[index * n], n}; }
  ConstView column(size_t index) const { return {&entries[index * n], n}; }

  DenseMatrix transposed() const;
  /// Solves for one right side, or for several stored one after another.
  void solve(View right_sides) const;
  DenseMatrix inverse() const;
  /// this * inverse(other)
  DenseMatrix divided_by(const DenseMatrix &other) const;
  /// In decreasing order.
  Vector singular_values() const;

  Vector entries;

private:
  size_t n, m;
};

/// A factor of a product: a matrix, some adjacent columns of one, or their transpose.
struct DenseView {
  DenseView(const DenseMatrix &matrix) : DenseView(matrix.entries, matrix.size()) {}
  DenseView(ConstView columns, size_t their_length) : entries(columns), length(their_length) {}
  DenseView transposed() const;

  ConstView entries;
  size_t length;
  bool is_transposed = false;
};

DenseMatrix product(DenseView a, DenseView b);
/// result = keep * result + factor * a b
void add_product(View result, double keep, double factor, DenseView a, DenseView b);

class DenseFactors {
public:
  /// Throws a SingularError if a pivot is 0.
  explicit DenseFactors(DenseMatrix matrix);
  void solve(View right_sides) const;

private:
  DenseMatrix factors;
  Vector row_sizes;
  std::vector<int> pivots;
};

} // namespace galerkit

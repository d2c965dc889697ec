// A small square matrix. deal.II's LAPACKFullMatrix does the work, out of sight because of its headers.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

class DenseMatrix {
public:
  explicit DenseMatrix(size_t rows) : n(rows), entries(rows * rows) {}

  size_t size() const { return n; }
  double &operator()(size_t row, size_t column) { return entries[column * n + row]; }
  View column(size_t index) { return {&entries[index * n], n}; }

  DenseMatrix transposed() const;
  /// Solves for one right side, or for several stored one after another.
  void solve(View right_sides) const;
  /// this * inverse(other)
  DenseMatrix divided_by(const DenseMatrix &other) const;
  /// In decreasing order.
  Vector singular_values() const;

private:
  size_t n;
  Vector entries;
};

} // namespace galerkit

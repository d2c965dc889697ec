// Numbers, vectors and matrices of expressions, and their algebra.
#pragma once

#include <galerkit/typed/complex_functions.h>

namespace galerkit {

struct Tensor {
  /// A number.
  Tensor(Complex value = {}) : entries{value} {}
  /// All entries are 0.
  Tensor(size_t of_rank, size_t of_extent);

  /// The number 0, which stands for a zero of any rank.
  bool is_plain_zero() const;
  /// "a number", "a vector" and so on.
  std::string kind() const;
  /// With a function applied to each entry.
  Tensor mapped(const std::function<Complex(const Complex &)> &function) const;
  const Complex &operator()(size_t i, size_t j) const { return entries[i * extent + j]; }

  size_t rank = 0, extent = 1;
  std::vector<Complex> entries; ///< The last index runs fastest.
};

/// Sums over the last index of a and the first of b, or with `count` = 2 over both indices of two matrices.
Tensor contracted(const Tensor &a, const Tensor &b, size_t count = 1);
Tensor outer_product(const Tensor &a, const Tensor &b);
Tensor identity_matrix(size_t extent);

/// These take a matrix.
Tensor transposed(const Tensor &a);
Complex trace_of(const Tensor &a);
Complex determinant_of(const Tensor &a);
Tensor inverse_of(const Tensor &a);

} // namespace galerkit

// A view of part of a real or complex matrix, stored by columns, and the BLAS and LAPACK calls on it that an
// LU by blocks needs.
#pragma once

#include <complex>
#include <cstddef>

namespace galerkit {

template <class Number> struct DenseBlock {
  /// P A = L U, in place. False if a pivot is 0.
  bool factor(int *swaps) const;
  /// With those factors: B := L^-1 P B, and B := B U^-1.
  void divide_by_lower(const int *swaps, const DenseBlock &B) const;

  void divide_from_right_by_upper(const DenseBlock &B) const;
  void subtract_product(const DenseBlock &A, const DenseBlock &B) const;

  Number *data;
  std::size_t rows, columns, stride;
};

} // namespace galerkit

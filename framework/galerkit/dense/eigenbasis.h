// Eigenvectors of dense real matrices. Both kinds throw a ComputationError if LAPACK finds none.
#pragma once

#include <galerkit/dense/dense_matrix.h>

#include <complex>

namespace galerkit {

/// A real basis. A conjugate pair has two vectors, and if their coefficients are the real and the imaginary
/// part of z, the matrix multiplies z by `value`.
struct Eigenbasis {
  struct Mode {
    size_t first, count; ///< Among the vectors.
    std::complex<double> value;
  };

  Eigenbasis() = default;
  explicit Eigenbasis(DenseMatrix matrix);

  DenseMatrix vectors;
  std::vector<Mode> modes;
};

/// A x = value B x for symmetric matrices, with B positive definite. The vectors are orthonormal in B.
struct SymmetricEigenbasis {
  SymmetricEigenbasis(DenseMatrix A, DenseMatrix B);

  DenseMatrix vectors;
  Vector values; ///< Increasing.
};

} // namespace galerkit

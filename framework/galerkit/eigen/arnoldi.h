// ARPACK's restarted Arnoldi method, for a real operator of size about 1. Each rank has a part of every
// vector.
#pragma once

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/sparse/gmres.h>

#include <complex>

namespace galerkit {

using ComplexNumber = std::complex<double>;

class Arnoldi {
public:
  /// It starts from that vector, which must not be 0.
  Arnoldi(LinearMap of_operator, Vector start) : apply(std::move(of_operator)), residual(std::move(start)) {}

  struct Subspace {
    DenseMatrix basis; ///< Orthonormal.
    Vector moduli;     ///< Of its eigenvalues.
  };
  /// The invariant subspace of the `count` largest eigenvalues, or nothing if it does not converge.
  std::optional<Subspace> dominant_subspace(size_t count, size_t steps);

private:
  int iterate(size_t count, size_t steps);

  LinearMap apply;
  Vector residual, vectors, work, small_work;
  std::array<int, 11> settings{};
  std::array<int, 14> pointers{};
};

} // namespace galerkit

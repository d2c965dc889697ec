// If dF/du = K and dF/du_t = M were the same at all stages, the Jacobian of a step would be I (x) K + W (x)
// M/dt. The eigenvectors of the small matrix W split that into one system K + lambda M/dt for each real
// eigenvalue and for each complex pair.
#pragma once

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/sparse/linear_solver.h>

#include <complex>

namespace galerkit {

class SplitStages {
public:
  /// W by rows.
  SplitStages(const std::vector<Vector> &rates, const SolverFactory &make_solver);

  void factor(const BlockMatrix &K, const BlockMatrix &M_over_dt, const Dirichlet &dirichlet);
  /// The stages one after another.
  void solve(View values);

private:
  struct Mode {
    size_t first, count; // Among the eigenvectors.
    std::complex<double> value;
    std::unique_ptr<LinearSolver> solver;
  };
  void mix(DenseMatrix &by, ConstView from, View to) const;

  DenseMatrix vectors, inverse;
  std::vector<Mode> modes;
  Vector work;
};

} // namespace galerkit

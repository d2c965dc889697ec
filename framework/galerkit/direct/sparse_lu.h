// A sparse LU: by the fronts of a nested dissection on one rank. On several, or if those need more pivoting,
// by UMFPACK for small systems and else by MUMPS.
#pragma once

#include <galerkit/sparse/linear_solver.h>

namespace galerkit {

/// MUMPS on several ranks adds in the order in which messages arrive, so its last digits vary from run to
/// run. A problem that can be resumed must repeat them, and factors on one rank.
enum class Digits { repeatable, may_vary };

/// A matrix with the tiles [R, -I; I, R] is factored as R + iI, at half the cost.
class SparseLu : public LinearSolver {
public:
  void factor(BlockMatrix matrix) final {
    std::optional held(std::move(matrix));
    factor_from(*held, [&] { held.reset(); });
  }
  /// Leaves the matrix to its owner, who may free it when `has_been_read` is called.
  virtual void factor_from(const BlockMatrix &matrix, const std::function<void()> &has_been_read) = 0;
};

std::unique_ptr<SparseLu> sparse_lu(Digits digits = Digits::repeatable);

} // namespace galerkit

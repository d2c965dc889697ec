// Solvers for a BlockMatrix. They sit inside Newton's method, which corrects what they leave, so
// a solver need not be exact.
#pragma once

#include <galerkit/sparse/block_matrix.h>

namespace galerkit {

class LinearSolver {
public:
  virtual ~LinearSolver() = default;
  /// Takes the matrix over, so that it can be freed before the factors grow. The same matrix again must give
  /// the same result, or a resumed run would differ. Throws a ComputationError on failure.
  virtual void factor(BlockMatrix matrix) = 0;
  /// Turns a collected right side into the solution at the owned nodes.
  virtual void solve(View values) = 0;
  /// Whether the last matrix is solved by its factors.
  /// An iterative solver has tested it for regularity itself.
  virtual bool is_direct() const { return true; }
  /// Asks an iterative solver to reduce the error by a factor, or until it is far below `enough`.
  virtual void aim_at(double /*reduction*/, double /*enough*/) {}
  /// For the matrix real + i imaginary, whose vectors hold the real parts and then the imaginary ones. Unless
  /// a solver knows better, that is a real system of twice the size.
  virtual void factor_complex(BlockMatrix real, BlockMatrix imaginary, const Dirichlet &dirichlet);
};

using SolverFactory = std::function<std::unique_ptr<LinearSolver>()>;

/// What a method knows of all its matrices, beyond what their entries show.
enum class MatrixStructure {
  general,
  mass_and_stiffness, ///< One field, with a matrix like M + K.
  square_blocks       ///< Two fields, with the blocks of Cahn-Hilliard. See square_block().
};

/// LAPACK's band LU, for 1D. Its cost is linear in the cells, periodic or not.
std::unique_ptr<LinearSolver> band_solver();

} // namespace galerkit

// Solvers for a BlockMatrix. They sit inside Newton's method, which corrects what they leave, so
// a solver need not be exact.
#pragma once

#include <galerkit/algebra/block_matrix.h>

namespace galerkit {

class LinearSolver {
public:
  virtual ~LinearSolver() = default;
  /// Takes the matrix over, so that it can be freed before the factors grow. The result must not
  /// depend on earlier calls, or a resumed run would differ. Throws a ComputationError on failure.
  virtual void factor(BlockMatrix matrix) = 0;
  /// Turns a collected right side into the solution at the owned nodes.
  virtual void solve(View values) = 0;
  /// Whether the last matrix is solved by its factors. An iterative solver has tested it for regularity
  /// itself.
  virtual bool is_direct() const { return true; }
  /// Asks an iterative solver to reduce the error by a factor, or until it is far below `enough`.
  virtual void aim_at(double /*reduction*/, double /*enough*/) {}
  /// For the matrix real + i imaginary, whose vectors hold the real parts and then the imaginary ones. Unless
  /// a solver knows better, that is a real system of twice the size.
  virtual void factor_complex(const BlockMatrix &real, const BlockMatrix &imaginary,
                              const Dirichlet &dirichlet);
};

enum class LinearChoice { automatic, direct, iterative, distributed };

/// Solver/Linear, unless the plugin has that key already.
void declare_linear_choice(Parameters &parameters, LinearChoice &linear_choice);

/// LAPACK's band LU, for 1D. Its cost is linear in the cells, periodic or not.
std::unique_ptr<LinearSolver> band_solver();

/// MUMPS on several ranks adds in the order in which messages arrive, so its last digits vary from run to
/// run. A problem that can be resumed must repeat them, and factors on one rank.
enum class Digits { repeatable, may_vary };

/// A sparse LU from Trilinos Amesos: KLU for small systems, else MUMPS.
std::unique_ptr<LinearSolver> amesos_solver(Digits digits = Digits::repeatable);

inline std::unique_ptr<LinearSolver> direct_solver(const Space &space, Digits digits = Digits::repeatable) {
  return space.dimension() == 1 ? band_solver() : amesos_solver(digits);
}

/// The solver for a system of no known structure. The automatic one is direct in 1D and for small systems,
/// and otherwise iterates on each matrix for which that works well. It raises `most_iterations`, if given, to
/// the largest count that a solve has needed. `digits` is for the direct solves of a large system,
/// unless the choice is `distributed`.
std::unique_ptr<LinearSolver> linear_solver(const FieldLayout &layout, LinearChoice choice,
                                            size_t *most_iterations = nullptr,
                                            Digits digits = Digits::repeatable);

/// For one field with a matrix like M + K, or for two with the Cahn-Hilliard blocks.
std::unique_ptr<LinearSolver> multigrid_solver(size_t fields, size_t &most_iterations);

} // namespace galerkit

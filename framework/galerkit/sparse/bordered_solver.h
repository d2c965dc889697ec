// Solves a sparse matrix with a few dense rows and columns, as means, unknown numbers and arclength add them:
//
//   [ A    C ] [x]   [r]
//   [ R^T  D ] [y] = [s]
//
// Any solver serves for A, since its pattern stays as it is. A itself may be singular.
#pragma once

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/sparse/linear_solver.h>

#include <optional>

namespace galerkit {

/// A vector on a layout that is 0 but for one stretch. Only owned unknowns may have entries.
struct Stretch {
  size_t first;
  Vector values;
};

struct Border {
  Stretch column, row; ///< Of C and of R.
};

/// An unknown at which a null vector of A does not vanish, nor one of its transpose.
struct Pin {
  size_t field;
  Index node = 0;
  std::optional<size_t> rank{}; ///< That owns the node. If not set, the first that has any.
};

class BorderedSolver {
public:
  explicit BorderedSolver(std::unique_ptr<LinearSolver> of_sparse_part) : inner(std::move(of_sparse_part)) {}

  /// Takes a pin for each null vector of A. It costs a solve for each border and pin.
  void factor(BlockMatrix A, std::vector<Border> given, const DenseMatrix &D,
              const std::vector<Pin> &pins = {});
  /// Turns r into x at the owned nodes, and s into y. All ranks have the same s.
  void solve(View x, View y);

  std::unique_ptr<LinearSolver> inner;

private:
  /// R^T x
  Vector measured(ConstView x) const;

  std::vector<Border> borders;   // The given ones, then one for each pin.
  std::vector<Vector> responses; // B^-1 C
  DenseMatrix complement;        // R^T B^-1 C - D
};

} // namespace galerkit

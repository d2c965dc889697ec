// GMRES with the first of several preconditioners that solves a trial problem on the matrix at hand. If none
// does, as on a singular matrix or one far from definite, a direct solve takes over.
#pragma once

#include <galerkit/direct/sparse_lu.h>
#include <galerkit/sparse/gmres.h>

namespace galerkit {

struct Preconditioner {
  /// It may set the unit of each field, in which the fields then weigh alike.
  using Maker = std::function<LinearMap(const BlockMatrix &, Vector &units)>;

  std::string name;
  Maker make;
  size_t iteration_limit;
  double error_limit; ///< Of the trial. ILU can reduce the residual and still leave a smooth error.
  double margin = 1;  ///< The residual must fall by this much more than the error is to.
};

/// What a solver has learnt. A candidate that failed is not tried again until the largest entry changes.
struct IterationRecord {
  size_t passed_over = 0;
  double largest_entry = 0; ///< When the search last began with the first candidate.
  size_t most_iterations = 0;
};

std::unique_ptr<LinearSolver> iterative_solver(std::vector<Preconditioner> candidates,
                                               std::shared_ptr<IterationRecord> record, Digits digits);

} // namespace galerkit

// The one place that chooses a linear solver: from Solver/Linear, the size of the system and its structure.
#pragma once

#include <galerkit/solver/iterative_solver.h>

namespace galerkit {

enum class LinearChoice { automatic, direct, iterative, distributed };
/// Solver/Linear, unless the plugin has that key already.
void declare_linear_choice(Parameters &parameters, LinearChoice &linear_choice);

/// For a matrix without scalars.
std::unique_ptr<LinearSolver> direct_solver(const Space &space, Digits digits = Digits::repeatable);

/// Makes the solvers of one problem, and keeps what they learn.
class SolverChoice {
public:
  /// `of_large_factors` is for the direct solves of a large system, unless the choice is `distributed`.
  explicit SolverChoice(LinearChoice asked_for, Digits of_large_factors = Digits::repeatable)
      : choice(asked_for), digits(of_large_factors) {}

  /// The automatic one is direct in 1D and for small systems, and otherwise iterates where that works well.
  /// The layout may have scalars.
  std::unique_ptr<LinearSolver> make(const FieldLayout &layout,
                                     MatrixStructure structure = MatrixStructure::general);
  /// Once the solvers made so far are gone, as after a change of the mesh.
  void start_over();
  /// linear_iterations, the most that a solve has needed, if any has iterated.
  Numbers results() const;
  /// The same solvers must have been made, in the same order.
  void exchange(State &state);

private:
  std::unique_ptr<LinearSolver> for_sparse_part(const FieldLayout &layout, MatrixStructure structure);
  size_t most_iterations() const;

  LinearChoice choice;
  Digits digits;
  std::vector<std::shared_ptr<IterationRecord>> records;
  size_t earlier_iterations = 0;
};

} // namespace galerkit

// Tells a singular matrix from a regular one after it is factored. Round-off hides the zero pivot from an LU,
// which then returns huge or arbitrary numbers.
#pragma once

#include <galerkit/algebra/linear_solver.h>

namespace galerkit {

class RegularityTest {
public:
  explicit RegularityTest(const BlockMatrix &matrix);
  /// Throws a SingularError if the solver, which holds the matrix, leaves no digit. It costs two solves.
  void operator()(LinearSolver &solver) const;

private:
  FieldLayout layout;
  std::vector<Vector> row_sums; // For each field of columns, the sums of the absolute values in every row.
};

} // namespace galerkit

// Tells a singular matrix from a regular one after it is factored. Round-off hides the zero pivot from an LU,
// which then returns huge or arbitrary numbers.
#pragma once

#include <galerkit/sparse/linear_solver.h>

namespace galerkit {

class RegularityTest {
public:
  explicit RegularityTest(const BlockMatrix &matrix);
  /// Whether the solver, which holds the matrix, leaves no digit. It costs two solves.
  bool finds_singular(LinearSolver &solver) const;
  /// What the matrix shows of why it is singular, and the way out.
  /// A field whose mean is fixed may be free by a constant.
  std::string cause(const Names &fields, const std::vector<size_t> &with_fixed_mean) const;

private:
  std::string place_of_empty_row(size_t field) const;
  bool is_zero_block(size_t row_field, size_t column_field) const;
  bool is_unstable_pressure(size_t field) const;

  FieldLayout layout;
  std::vector<Vector> row_sums; // For each field of columns, the sums of the absolute values in every row.
  std::vector<bool> ignores_constant; // For each field, whether adding one to it changes no row.
};

} // namespace galerkit

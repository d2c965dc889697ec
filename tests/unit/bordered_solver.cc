#include "matrices.h"

#include <galerkit/solver/solver_choice.h>
#include <galerkit/sparse/bordered_solver.h>

namespace galerkit {
namespace {

// Random borders: the first along all unknowns, the others along the last field. Two right sides share the
// factors.
void expect_dense_solution(BorderedSolver &solver, const BlockMatrix &A, size_t border_count,
                           double corner_size, const std::vector<Pin> &pins = {}) {
  const size_t n = A.layout.size();
  Dice dice;
  DenseMatrix whole = dense_copy(A, border_count), corner(border_count);
  std::vector<Border> borders;
  for (size_t j = 0; j < border_count; ++j) {
    const size_t first = j == 0 ? 0 : A.layout.offset(A.fields() - 1);
    borders.push_back({{first, dice.reals(n - first)}, {first, dice.reals(n - first)}});
    for (size_t i = first; i < n; ++i) {
      whole(i, n + j) = borders[j].column.values[i - first];
      whole(n + j, i) = borders[j].row.values[i - first];
    }
    for (size_t i = 0; i < border_count; ++i)
      whole(n + i, n + j) = corner(i, j) = corner_size * dice.real(-1, 1);
  }
  solver.factor(A, borders, corner, pins);
  for (int side = 0; side < 2; ++side) {
    Vector found = dice.reals(n + border_count), expected = found;
    solver.solve(View(found).first(n), View(found).subspan(n));
    whole.solve(expected);
    EXPECT_LT(relative_error(found, expected), 1e-9) << border_count << " borders, corner " << corner_size;
  }
}

BlockMatrix two_drifting_fields(const Keys &mesh, const std::string &equations) {
  return Discretized(mesh | Keys{{"Mesh/Degree", "2; 1"},
                                 {"Equation/Fields", "a, b"},
                                 {"Equation/Equations", equations},
                                 {"Equation/Initial", "0; 0"}})
      .matrix();
}

TEST(BorderedSolver, AgreesWithADenseSolveAroundARegularMatrix) {
  for (const Keys &mesh : {on_interval(7), on_square(3)}) {
    const BlockMatrix A = two_drifting_fields(mesh, "a + b_x = laplace(a); 2*b + a = laplace(b)");
    BorderedSolver solver(direct_solver(A.layout.space(0)));
    for (const size_t borders : {3, 1})
      for (const double corner : {0.0, 5.0})
        expect_dense_solution(solver, A, borders, corner);
  }
}

// The matrix is that at rest, where only derivatives occur, so a constant in either field is a null vector.
TEST(BorderedSolver, AgreesWithADenseSolveAroundASingularMatrix) {
  for (const Keys &mesh : {on_interval(7), on_square(3)}) {
    const BlockMatrix A = two_drifting_fields(mesh, "a_t + a_x + b_x = laplace(a); b_t + x*b_x = laplace(b)");
    const Vector singular_values = dense_copy(A).singular_values();
    ASSERT_LT(singular_values[singular_values.size() - 2], 1e-13 * singular_values[0]);
    BorderedSolver solver(direct_solver(A.layout.space(0)));
    for (const size_t borders : {2, 3})
      for (const double corner : {0.0, 5.0})
        expect_dense_solution(solver, A, borders, corner, {{0}, {1, 2}});
  }
}

TEST(BorderedSolver, PinsAPressureThatHasNoDiagonal) {
  const BlockMatrix A =
      Discretized(on_square(3) | stokes_with_an_outlet() | Keys{{"Boundary/Conditions", "all: u = 0, v = 0"}})
          .matrix();
  BorderedSolver solver(direct_solver(A.layout.space(0)));
  expect_dense_solution(solver, A, 1, 0.5, {{2}});
}

// Along a branch, the matrix is singular only at the fold.
TEST(BorderedSolver, APinDoesNoHarmToARegularMatrix) {
  const BlockMatrix A = two_drifting_fields(on_interval(7), "a + b_x = laplace(a); 2*b + a = laplace(b)");
  BorderedSolver solver(band_solver());
  expect_dense_solution(solver, A, 1, 5, {{0, 3}});
}

} // namespace
} // namespace galerkit

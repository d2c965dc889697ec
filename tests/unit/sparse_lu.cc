#include "matrices.h"

#include <galerkit/base/solvers_used.h>
#include <galerkit/direct/sparse_lu.h>

namespace galerkit {
namespace {

const std::set<std::string> by_fronts{"sparse LU by nested dissection"};

double error_of_solving(const BlockMatrix &matrix, LinearSolver &solver) {
  const Vector known = Dice().reals(matrix.layout.size());
  Vector values = image_of(matrix, known);
  solvers_used() = {};
  solver.factor(matrix);
  solver.solve(values);
  return relative_error(values, known);
}

TEST(SparseLu, FrontsSolveASaddlePointOnAnyMeshAndAgainWithOtherValues) {
  for (const size_t cells : {2, 7, 20}) {
    const Discretized problem(on_square(cells) | stokes_with_an_outlet());
    const auto solver = sparse_lu();
    for (const double inverse_step : {0.0, 100.0}) {
      EXPECT_LT(error_of_solving(problem.matrix({1, inverse_step}), *solver), 1e-9) << cells;
      EXPECT_EQ(solvers_used().linear, by_fronts);
    }
  }
}

TEST(SparseLu, AComplexMatrixGivesWhatItsRealTilesAskFor) {
  const Discretized problem(on_square(9) | diffusion_between_walls() | Keys{{"Mesh/Degree", "4"}});
  const BlockMatrix K = problem.matrix(), M = problem.matrix({0, 50});
  const Vector x = Dice().reals(2 * K.layout.size());
  const ConstView real = ConstView(x).first(x.size() / 2), imaginary = ConstView(x).last(x.size() / 2);
  Vector values = image_of(K, real), second = image_of(K, imaginary);
  add_scaled(values, -1, image_of(M, imaginary));
  add_scaled(second, 1, image_of(M, real));
  values.insert(values.end(), second.begin(), second.end());
  const auto solver = sparse_lu();
  solvers_used() = {};
  solver->factor_complex(K, M, problem.system().dirichlet);
  solver->solve(values);
  EXPECT_LT(relative_error(values, x), 1e-11);
  EXPECT_EQ(solvers_used().linear, by_fronts);
}

// A patch with an odd number of columns inside is nearly singular, although the whole is not.
TEST(SparseLu, ALibraryTakesOverWherePivotsMustCrossParts) {
  const BlockMatrix matrix =
      Discretized(on_square(25) | Keys{{"Equation/Weak form", "u_x*test(u) + 1e-14*u*test(u)"},
                                       {"Boundary/Weak form", "left: u*test(u)"},
                                       {"Mesh/Degree", "1"}})
          .matrix();
  EXPECT_LT(error_of_solving(matrix, *sparse_lu()), 1e-9);
  EXPECT_EQ(solvers_used().linear, std::set<std::string>{"sparse LU by UMFPACK"});
}

} // namespace
} // namespace galerkit

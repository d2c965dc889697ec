#include "matrices.h"

#include <galerkit/direct/sparse_lu.h>
#include <galerkit/preconditioners/preconditioners.h>

namespace galerkit {
namespace {

double error_as_inverse(const BlockMatrix &matrix, const LinearMap &precondition) {
  const Vector known = Dice().reals(matrix.layout.size());
  Vector values = image_of(matrix, known);
  precondition(values);
  return relative_error(values, known);
}

// Of GMRES for eight digits, with each field in its unit. The known solution has a smooth and a rough part.
size_t iterations_with(const BlockMatrix &matrix, const LinearMap &precondition, const Vector &units = {}) {
  constexpr size_t most_iterations = 200;
  const auto scale = [&](View values, bool to_units) {
    for (size_t f = 0; f < units.size(); ++f)
      scale_by(matrix.layout.field(values, f), to_units ? 1 / units[f] : units[f]);
  };
  const LinearMap preconditioned = [&](View values) {
    scale(values, false);
    matrix.multiply(values);
    precondition(values);
    scale(values, true);
  };
  Vector known = Dice().reals(matrix.layout.size());
  add_scaled(known, 1, Vector(known.size(), 1));
  Vector values = known;
  preconditioned(values);
  const size_t iterations = gmres(preconditioned, values, 1e-8, most_iterations).value_or(most_iterations);
  EXPECT_LT(relative_error(values, known), 1e-4);
  return iterations;
}

// Each field drifts, and drives all the others.
Keys coupled_fields(size_t count) {
  Names fields, equations;
  for (size_t k = 0; k < count; ++k)
    fields.push_back(fmt::format("f{}", k));
  for (size_t k = 0; k < count; ++k)
    equations.push_back(
        fmt::format("9*{0} + {1}*dx({2}) = laplace({0})", fields[k], k + 1, fmt::join(fields, " + ")));
  return {{"Equation/Fields", joined(fields)}, {"Equation/Equations", joined(equations, ";")}};
}

// Elimination makes no fill there. What remains is the single precision of the stored factors.
TEST(IncompleteLu, IsExactOnATridiagonalMatrixOfNumbersOrOfBlocks) {
  for (const size_t fields : {1, 2, 3, 4}) {
    const BlockMatrix matrix = Discretized(on_interval(12) | coupled_fields(fields)).matrix();
    EXPECT_LT(error_as_inverse(matrix, incomplete_lu(matrix)), 1e-5) << "with " << fields << " fields";
  }
}

// Saad, "Iterative Methods for Sparse Linear Systems": the product of the factors agrees with the matrix on
// its pattern.
TEST(IncompleteLu, DiffersFromTheMatrixOnlyOutsideItsPattern) {
  for (const size_t fields : {1, 2, 4}) {
    const BlockMatrix matrix = Discretized(on_square(4) | coupled_fields(fields)).matrix();
    const LinearMap precondition = incomplete_lu(matrix);
    DenseMatrix inverse = DenseMatrix::identity(matrix.layout.size());
    for (size_t j = 0; j < inverse.size(); ++j)
      precondition(inverse.column(j));
    DenseMatrix fill = inverse.inverse();
    double on_pattern = 0;
    matrix.for_each([&](size_t row, size_t column, double entry) {
      on_pattern = std::max(on_pattern, std::abs(std::exchange(fill(row, column), 0) - entry));
    });
    EXPECT_LT(on_pattern, 1e-5) << "with " << fields << " fields";
    EXPECT_GT(max_norm(fill.entries), 1e-2);
  }
}

TEST(Preconditioners, AMassIsToldFromAStiffness) {
  const Discretized problem(on_square(40) | diffusion_between_walls());
  EXPECT_TRUE(has_mass(problem.matrix({1e-4, 1}), 0.01));
  EXPECT_FALSE(has_mass(problem.matrix({1, 1}), 0.01));
}

TEST(Preconditioners, EachIsEmptyForAMatrixWithoutItsStructure) {
  const BlockMatrix stokes = Discretized(on_square(3) | stokes_with_an_outlet()).matrix(),
                    poisson = Discretized(on_square(3) | diffusion_between_walls()).matrix(),
                    without_gradient_energy = Discretized(on_square(3) | cahn_hilliard_blocks(0, 1)).matrix();
  Vector units(2, 1);
  EXPECT_FALSE(incomplete_lu(stokes));
  EXPECT_FALSE(multigrid_by_field(stokes));
  EXPECT_FALSE(saddle_point(poisson, units));
  EXPECT_FALSE(square_block(without_gradient_energy, incomplete_lu, units[1]));
}

// Even the coarse meshes are too large for ML to solve them directly.
TEST(Multigrid, ItsIterationsDoNotGrowWithTheMesh) {
  for (const auto &[degree, coarse, fine] : {std::tuple("1", 32, 128), {"2", 24, 72}, {"4", 24, 48}}) {
    const Keys poisson = diffusion_between_walls() | Keys{{"Mesh/Degree", degree}};
    const BlockMatrix small = Discretized(on_square(coarse) | poisson).matrix(),
                      large = Discretized(on_square(fine) | poisson).matrix();
    const size_t on_small = iterations_with(small, multigrid_by_field(small)),
                 on_large = iterations_with(large, multigrid_by_field(large));
    EXPECT_LE(on_large, on_small + 2) << "at degree " << degree;
    EXPECT_LE(on_large, 16U) << "at degree " << degree;
  }
}

TEST(Multigrid, TreatsEachFieldAtItsOwnDegreeAndInItsOwnUnit) {
  const BlockMatrix matrix =
      Discretized(on_square(24) | Keys{{"Mesh/Degree", "1; 2"},
                                       {"Equation/Fields", "a, b"},
                                       {"Equation/Equations", "-1e-20*laplace(a) = 0; -1e20*laplace(b) = 0"},
                                       {"Boundary/Conditions", "left: a = 0; top: b = 0"}})
          .matrix();
  EXPECT_LE(iterations_with(matrix, multigrid_by_field(matrix)), 20U);
}

LinearMap exact_inverse(const BlockMatrix &matrix) {
  const std::shared_ptr solver = sparse_lu();
  solver->factor(matrix);
  return [solver](View values) { solver->solve(values); };
}

// With exact inner solves the spectrum lies in [1/2, 1]. Chebyshev's bound for eight digits is then 11.
TEST(SquareBlock, KeepsAxelssonsBoundOnAnyMeshAndAtAnyStep) {
  constexpr double kappa = 1e-3;
  for (const size_t cells : {6, 24})
    for (const double step : {1e-7, 1e-3, 10.0}) {
      const BlockMatrix matrix = Discretized(on_square(cells) | cahn_hilliard_blocks(kappa, step)).matrix();
      Vector units(2, 1);
      const LinearMap precondition = square_block(matrix, exact_inverse, units[1]);
      ASSERT_TRUE(precondition);
      EXPECT_NEAR(units[1] / std::sqrt(kappa / step), 1, 1e-10);
      EXPECT_LE(iterations_with(matrix, precondition, units), 11U) << cells << " cells, step " << step;
    }
}

TEST(SaddlePoint, ItsIterationsAreBoundedOverMeshesAndSteps) {
  for (const size_t cells : {8, 24}) {
    const Discretized problem(on_square(cells) | stokes_with_an_outlet());
    for (const double inverse_step : {0.0, 1e3, 1e7}) {
      const BlockMatrix matrix = problem.matrix({1, inverse_step});
      Vector units(3, 1);
      const LinearMap precondition = saddle_point(matrix, units);
      ASSERT_TRUE(precondition);
      EXPECT_LE(iterations_with(matrix, precondition, units), 40U)
          << cells << " cells, 1/step " << inverse_step;
    }
  }
}

} // namespace
} // namespace galerkit

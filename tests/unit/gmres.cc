#include "support.h"

#include <galerkit/sparse/gmres.h>

namespace galerkit {
namespace {

// Diffusion and a drift on a line. The smaller the mass, the more iterations it needs.
LinearMap drift_matrix(double mass) {
  return [mass](View values) {
    const Vector x(values.begin(), values.end());
    for (size_t i = 0; i < x.size(); ++i)
      values[i] = (2 + mass) * x[i] - (i > 0 ? 1.2 * x[i - 1] : 0) - (i + 1 < x.size() ? 0.8 * x[i + 1] : 0);
  };
}

TEST(Gmres, FindsAKnownSolutionInAnyUnitsAndAcrossRestarts) {
  for (const auto &[mass, least_iterations] : {std::pair(5.0, 5U), {0.01, 180U}})
    for (const double unit : {1.0, 1e-200, 1e200}) {
      const Vector known = Dice().reals(300);
      Vector values = known;
      drift_matrix(mass)(values);
      scale_by(values, unit);
      EXPECT_GT(gmres(drift_matrix(mass), values, 1e-13, 2000).value_or(0), least_iterations);
      add_scaled(values, -unit, known);
      EXPECT_LT(max_norm(values), 1e-10 * unit);
    }
}

TEST(Gmres, EndsAfterAsManyIterationsAsTheMatrixHasEigenvalues) {
  const LinearMap three_values = [](View values) {
    for (size_t i = 0; i < values.size(); ++i)
      values[i] *= to_real(1 + i % 3);
  };
  Vector values = Dice().reals(50);
  EXPECT_EQ(gmres(three_values, values, 1e-12, 10), 3);
}

TEST(Gmres, LeavesTheRightSideIfItFails) {
  const Vector given = Dice().reals(300);
  const LinearMap zero = [](View values) { scale_by(values, 0); };
  for (const LinearMap &matrix : {drift_matrix(0.01), zero}) {
    Vector values = given;
    EXPECT_FALSE(gmres(matrix, values, 1e-13, 70));
    EXPECT_EQ(values, given);
  }
}

} // namespace
} // namespace galerkit

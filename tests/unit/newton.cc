#include "support.h"

#include <galerkit/newton/newton.h>

#include <cmath>

namespace galerkit {
namespace {

// The equations f_i(z_i) = 0, each a part of its own.
class Scalars final : public NonlinearSystem {
public:
  using Function = std::function<double(double)>;
  Scalars(std::vector<Function> values, std::vector<Function> derivatives)
      : f(std::move(values)), slope(std::move(derivatives)), jacobian(f.size()) {}

  void linearize(ConstView z) override {
    ++jacobians;
    for (size_t i = 0; i < z.size(); ++i)
      jacobian[i] = slope[i](z[i]);
  }
  void correction(ConstView z, View update) override {
    for (size_t i = 0; i < z.size(); ++i)
      update[i] = f[i](z[i]) / jacobian[i];
  }
  void diagnose(std::optional<ConstView> at) override { not_finite_at = at ? at->front() : not_a_number; }

  std::vector<Function> f, slope;
  Vector jacobian;
  size_t jacobians = 0;
  double not_finite_at = 0;
};

double root(Scalars &system, double guess, const SolverSettings &settings = {}) {
  Newton(settings, 0.03, {{0, 1}}).solve(system, View(&guess, 1));
  return guess;
}

Scalars square_minus(double target) {
  return {{[target](double z) { return z * z - target; }}, {[](double z) { return 2 * z; }}};
}

TEST(Newton, ReachesRoundOffInAnyUnit) {
  for (const double unit : {1e-100, 1.0, 1e100}) {
    Scalars system = square_minus(2 * unit * unit);
    EXPECT_NEAR(root(system, unit) / unit, std::sqrt(2.0), 4e-16);
  }
}

TEST(Newton, KeepsItsJacobianForANearbyProblem) {
  Scalars system = square_minus(2);
  Newton newton({}, 0.03, {{0, 1}});
  double z = 1.41;
  newton.solve(system, View(&z, 1));
  system.f = square_minus(2.001).f;
  newton.solve(system, View(&z, 1));
  EXPECT_NEAR(z, std::sqrt(2.001), 4e-16);
  EXPECT_EQ(system.jacobians, 1U);
}

TEST(Newton, DoesNotTrustTheSmallUpdatesOfAJacobianThatIsTooStiff) {
  Scalars system({[](double z) { return 1e9 * (z - 1); }}, {[](double) { return 1e9; }});
  Newton newton({.tolerance = 1e-6}, 0.03, {{0, 1}});
  double z = 0;
  newton.solve(system, View(&z, 1));
  system.f = {[](double x) { return x - 2; }};
  system.slope = {[](double) { return 1.0; }};
  newton.solve(system, View(&z, 1));
  EXPECT_NEAR(z, 2, 1e-6);
}

TEST(Newton, SearchesWhereFullStepsDiverge) {
  Scalars arc({[](double z) { return std::atan(z - 1); }},
              {[](double z) { return 1 / (1 + (z - 1) * (z - 1)); }});
  Scalars steep({[](double z) { return std::exp(z) - 1; }}, {[](double z) { return std::exp(z); }});
  Scalars bounded({[](double z) { return std::log(z); }}, {[](double z) { return 1 / z; }});
  EXPECT_NEAR(root(arc, 1000), 1, 1e-12);
  EXPECT_NEAR(root(steep, -15), 0, 1e-14);
  EXPECT_NEAR(root(bounded, 1e4), 1, 1e-11);
}

TEST(Newton, ConvergesEachPartOnItsOwnScale) {
  Scalars system({[](double z) { return z - 1e9; }, square_minus(2e-24).f[0]},
                 {[](double) { return 1.0; }, square_minus(0).slope[0]});
  Vector z{0, 5e-12};
  Newton({}, 0.03, {{0, 1}, {1, 1}}).solve(system, z);
  EXPECT_NEAR(z[1] * 1e12, std::sqrt(2.0), 1e-14);
}

TEST(Newton, FailsWithoutARootAndSaysWhereTheRangeEnded) {
  Scalars none = square_minus(-1);
  EXPECT_THROW(root(none, 0.7), ComputationError);
  Scalars outside({[](double z) { return std::sqrt(z) + 1; }}, {[](double z) { return 0.5 / std::sqrt(z); }});
  EXPECT_THROW(root(outside, 0.9), ComputationError);
  EXPECT_LT(outside.not_finite_at, 0);
}

} // namespace
} // namespace galerkit

// Each table is turned into a Runge-Kutta method, and held to Butcher's theory.
#include "support.h"

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/time/scheme.h>

#include <cmath>

namespace galerkit {
namespace {

// The samples are the stages. For u_t = f the table says W R (U - old) = dt W f, and u = old + V (U - old).
struct Tableau {
  explicit Tableau(const TimeScheme &scheme) {
    const size_t samples = scheme.samples.size(), stages = scheme.stages();
    DenseMatrix W(stages, samples), R(samples, stages), V(samples, stages);
    for (size_t s = 0; s < samples; ++s) {
      c.push_back(scheme.samples[s].time);
      for (size_t j = 0; j < stages; ++j) {
        W(j, s) = scheme.samples[s].weight[j];
        R(s, j) = scheme.samples[s].rate[j];
        V(s, j) = scheme.samples[s].value[j];
      }
    }
    const DenseMatrix changes = product(product(W, R).inverse(), W);
    A = product(V, changes);
    for (size_t s = 0; s < samples; ++s)
      b.push_back(dot(scheme.end.value, changes.column(s)));
  }

  Vector A_times(const Vector &x) const { return product(A, DenseView(x, x.size())).entries; }

  // The factor of a step on u_t = lambda u: 1 + z b^T (I - z A)^-1 1, with z = lambda dt.
  double stability_function(double z) const {
    DenseMatrix shifted = DenseMatrix::identity(b.size());
    add_scaled(shifted.entries, -z, A.entries);
    Vector stages(b.size(), 1);
    shifted.solve(stages);
    return 1 + z * dot(b, stages);
  }

  DenseMatrix A;
  Vector b, c;
};

struct RootedTree {
  size_t order, last_child;
  double density;
  Vector stage_weights;
};

// Each tree is a smaller one with another child at its root. Children come in the order of the list, so that
// no tree comes twice.
std::vector<RootedTree> rooted_trees(const Tableau &method, size_t highest_order) {
  std::vector<RootedTree> trees{{1, 0, 1, Vector(method.b.size(), 1)}};
  for (size_t order = 2; order <= highest_order; ++order)
    for (size_t known = trees.size(), trunk = 0; trunk < known; ++trunk)
      for (size_t child = trees[trunk].last_child; child < known; ++child) {
        if (trees[trunk].order + trees[child].order != order)
          continue;
        Vector weights = method.A_times(trees[child].stage_weights);
        for (size_t s = 0; s < weights.size(); ++s)
          weights[s] *= trees[trunk].stage_weights[s];
        const double density =
            trees[trunk].density / to_real(trees[trunk].order) * trees[child].density * to_real(order);
        trees.push_back({order, child, density, weights});
      }
  return trees;
}

// One less than the order of the first tree whose condition fails.
size_t order_by_trees(const Tableau &method, size_t highest_order) {
  for (const RootedTree &tree : rooted_trees(method, highest_order))
    if (!(std::abs(tree.density * dot(method.b, tree.stage_weights) - 1) < 1e-10))
      return tree.order - 1;
  return highest_order;
}

constexpr size_t highest_order_in_time = 8;

std::vector<TimeScheme> all_time_schemes() {
  std::vector<TimeScheme> all;
  for (size_t order = 1; order <= highest_order_in_time; ++order)
    all.push_back(collocation_scheme(order));
  for (const double theta : {0.0, 0.3, 0.5, 0.75, 1.0})
    for (const bool has_constant_mass : {false, true})
      all.push_back(theta_scheme(theta, has_constant_mass));
  return all;
}

TEST(TimeScheme, TheTestKnowsAllRootedTrees) {
  EXPECT_EQ(rooted_trees(Tableau(collocation_scheme(1)), 9).size(), 1U + 1 + 2 + 4 + 9 + 20 + 48 + 115 + 286);
}

TEST(TimeScheme, EachHasTheOrderThatItStatesAndNoHigherOne) {
  for (size_t order = 1; order <= highest_order_in_time; ++order)
    EXPECT_EQ(collocation_scheme(order).order, order);
  for (const TimeScheme &scheme : all_time_schemes())
    EXPECT_EQ(order_by_trees(Tableau(scheme), scheme.order + 1), scheme.order);
}

// Only then do the trees cover an equation that depends on t.
TEST(TimeScheme, TheTimesOfTheSamplesAreTheRowSums) {
  for (const TimeScheme &scheme : all_time_schemes()) {
    const Tableau method(scheme);
    const Vector sums = method.A_times(Vector(method.c.size(), 1));
    for (size_t s = 0; s < sums.size(); ++s)
      EXPECT_NEAR(sums[s], method.c[s], 1e-13) << "at order " << scheme.order;
  }
}

TEST(TimeScheme, ItDampsStiffModesIfItsStabilityFunctionVanishesAtInfinity) {
  for (const TimeScheme &scheme : all_time_schemes())
    EXPECT_EQ(std::abs(Tableau(scheme).stability_function(-1e7)) < 1e-5, scheme.damps_stiff_modes)
        << "at order " << scheme.order;
}

TEST(TimeScheme, TheThetaSchemeHasItsStabilityFunction) {
  for (const double theta : {0.0, 0.3, 0.75})
    for (const bool has_constant_mass : {false, true})
      EXPECT_NEAR(Tableau(theta_scheme(theta, has_constant_mass)).stability_function(-3),
                  (1 - 3 * (1 - theta)) / (1 + 3 * theta), 1e-14);
}

// Cooper's condition: b_i a_ij + b_j a_ji = b_i b_j.
TEST(TimeScheme, EvenOrdersKeepQuadraticInvariantsAndOddOnesDoNot) {
  for (size_t order = 1; order <= highest_order_in_time; ++order) {
    const auto [A, b, c] = Tableau(collocation_scheme(order));
    Vector defects;
    for (size_t i = 0; i < b.size(); ++i)
      for (size_t j = 0; j < b.size(); ++j)
        defects.push_back(b[i] * A(i, j) + b[j] * A(j, i) - b[i] * b[j]);
    EXPECT_EQ(max_norm(defects) < 1e-13, order % 2 == 0) << "at order " << order;
  }
}

TEST(TimeScheme, TheStageRatesInvertTheTableau) {
  for (size_t order = 1; order <= highest_order_in_time; ++order) {
    const TimeScheme scheme = collocation_scheme(order);
    const Tableau method(scheme);
    for (size_t i = 0; i < scheme.stages(); ++i)
      for (size_t j = 0; j < scheme.stages(); ++j)
        EXPECT_NEAR(dot(scheme.stage_rates[i], method.A.column(j)), i == j ? 1 : 0, 1e-12);
  }
}

TEST(TimeScheme, AFieldWithoutARateIsThePolynomialThroughItsStages) {
  for (size_t order = 1; order <= highest_order_in_time; ++order) {
    const TimeScheme scheme = collocation_scheme(order);
    const auto polynomial = [&](double s) { return std::pow(s + 0.5, scheme.stages() - 1); };
    Vector at_stages;
    for (const double s : scheme.stage_times)
      at_stages.push_back(polynomial(s));
    EXPECT_NEAR(dot(scheme.end.algebraic_value, at_stages), polynomial(1), 1e-12);
    EXPECT_NEAR(dot(scheme.middle.algebraic_value, at_stages), polynomial(0.5), 1e-12);
  }
}

} // namespace
} // namespace galerkit

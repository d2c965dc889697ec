#include "support.h"

#include <galerkit/spectral/lobatto_transform.h>
#include <galerkit/spectral/spectral_space.h>

#include <deal.II/base/polynomial.h>

namespace galerkit {
namespace {

void for_all_indices(int least, int most, const std::function<void(Jacobi)> &test) {
  for (int k = least; k <= most; ++k)
    for (int l = least; l <= most; ++l) {
      SCOPED_TRACE(testing::Message() << "k = " << k << ", l = " << l);
      test({k, l});
    }
}

double at(const Jacobi &family, size_t n, double x, size_t order = 0) {
  return family.values(n, Vector{x}, order)[0];
}

TEST(Jacobi, IsDefinition3) {
  for_all_indices(-3, 3, [](Jacobi family) {
    const double x = 0.3, classical = dealii::Polynomials::jacobi_polynomial_value(
                              5, std::abs(family.k), std::abs(family.l), (x + 1) / 2);
    EXPECT_NEAR(at(family, family.lowest_degree() + 5, x),
                std::pow(1 - x, std::max(-family.k, 0)) * std::pow(1 + x, std::max(-family.l, 0)) * classical,
                1e-13);
  });
}

TEST(Jacobi, IsOrthogonal4) {
  const GaussRule rule = gauss_jacobi(30);
  for_all_indices(-3, 3, [&](Jacobi family) {
    for (size_t n = family.lowest_degree(); n < 12; ++n) {
      Vector weights = family.values(n, rule.nodes);
      for (size_t j = 0; j < 30; ++j)
        weights[j] *=
            rule.weights[j] * std::pow(1 - rule.nodes[j], family.k) * std::pow(1 + rule.nodes[j], family.l);
      const Vector products = family.moments(weights, rule.nodes, 12);
      for (size_t m = 0; m <= 12; ++m)
        EXPECT_NEAR(products[m], m == n ? family.norm_squared(n) : 0, 1e-12);
    }
  });
}

TEST(Jacobi, HasACompactLegendreForm5AndVanishesAtTheEnds6) {
  for_all_indices(-4, 0, [](Jacobi family) {
    Vector series(11 - family.lowest_degree());
    for (const double coefficient : family.legendre_form(11))
      series.push_back(coefficient);
    EXPECT_NEAR(legendre.values(series, Vector{0.3})[0], at(family, 11, 0.3), 1e-13);
    for (const auto &[end, count] : {std::pair(1.0, -family.k), {-1.0, -family.l}})
      for (int d = 0; d <= count; ++d)
        EXPECT_EQ(std::abs(legendre.values(series, Vector{end}, d)[0]) < 1e-8, d < count);
  });
}

TEST(Jacobi, HasTheDerivatives7And8) {
  for_all_indices(-3, 3, [](Jacobi family) {
    for (size_t n = family.lowest_degree(); n < 10; ++n)
      EXPECT_NEAR(at(family, n, 0.3, 1), (at(family, n, 0.3 + 1e-6) - at(family, n, 0.3 - 1e-6)) / 2e-6,
                  1e-7);
  });
}

TEST(Jacobi, GivesTheFourthOrderBasis12) {
  for (int k = 0; k < 20; ++k) {
    const Vector form = Jacobi{-2, -2}.legendre_form(k + 4),
                 expected{1, 0, -2 * (2 * k + 5.0) / (2 * k + 7), 0, (2 * k + 3.0) / (2 * k + 7)};
    for (size_t j = 0; j < 5; ++j)
      EXPECT_NEAR(form[j] / form[0], expected[j], 1e-14);
  }
}

TEST(Jacobi, TheProjection28ReproducesAFunctionThatMeetsTheConditions) {
  for_all_indices(-2, 2, [](Jacobi family) {
    const auto u = [](double x) { return std::pow(1 - x * x, 2) * std::exp(x); };
    EXPECT_NEAR(family.values(project(family, u, 24), Vector{0.3})[0], u(0.3), 1e-13);
  });
}

TEST(GaussRules, HaveTheirDegreeOfPrecisionAndNoMore) {
  const auto error = [](size_t n, const GaussRule &rule) {
    return dot(rule.weights, legendre.values(n, rule.nodes)) - (n == 0 ? 2 : 0);
  };
  for (const size_t degree : {1, 2, 7, 200})
    for (size_t n = 0; n <= 2 * degree; ++n) {
      EXPECT_EQ(std::abs(error(n, gauss_lobatto(degree))) < 1e-13, n < 2 * degree);
      EXPECT_EQ(std::abs(error(n, gauss_jacobi(degree))) < 1e-13, n < 2 * degree);
    }
  for_all_indices(0, 4, [&](Jacobi ends) {
    const GeneralizedLobattoRule rule(7, ends.k, ends.l);
    const size_t precision = 2 * 7 + ends.k + ends.l - 1;
    for (size_t n = 0; n <= precision + 1; ++n) {
      double sum = error(n, rule.interior);
      for (const auto &[end, weights] : {std::pair(1.0, rule.right_weights), {-1.0, rule.left_weights}})
        for (size_t d = 0; d < weights.size(); ++d)
          sum += weights[d] * at(legendre, n, end, d);
      EXPECT_EQ(std::abs(sum) < 1e-11, n <= precision) << n;
    }
  });
}

TEST(LobattoTransform, AgreesWithTheRecurrenceAndInverts) {
  Dice dice;
  for (const size_t degree : {2, 31, 32, 257, 1600}) {
    const LobattoTransform transform(degree);
    const Vector series = dice.reals(degree + 1), values = transform.to_values(series);
    Vector from_plain = legendre.values(series, transform.rule.nodes), back = transform.to_series(values);
    add_scaled(from_plain, -1, values);
    add_scaled(back, -1, series);
    EXPECT_LT(max_norm(from_plain), 1e-10) << degree;
    EXPECT_LT(max_norm(back), 1e-9) << degree;
  }
}

// Each band matrix is held against quadrature, which also shows that nothing lies outside the band.
TEST(SpectralSpace, MatricesHaveTheStatedBandWidths) {
  const GaussRule rule = gauss_jacobi(24);
  for (size_t order = 1; order <= 8; ++order)
    for (const auto end : {SpectralSpace::End::left, SpectralSpace::End::right}) {
      const SpectralSpace space({1, 3}, 22, order, end);
      for (size_t d = 0; d <= order; ++d) {
        const BandMatrix matrix = space.matrix(d);
        for (size_t j = 0; j < space.size(); ++j) {
          Vector unit(space.size()), weights(24);
          unit[j] = 1;
          add_product(weights, rule.weights.data(), space.values(unit, rule.nodes, d).data());
          const Vector column = space.tested_at(weights, rule.nodes);
          for (size_t i = 0; i < space.size(); ++i) {
            const size_t distance = std::max(i, j) - std::min(i, j);
            EXPECT_NEAR(column[i], distance <= order - d ? matrix(i, j) : 0, 1e-8) << order << " " << d;
            if (distance == order - d) {
              EXPECT_NE(matrix(i, j), 0);
            }
          }
          if (d == order) {
            EXPECT_NEAR(std::abs(column[j]), 1, 1e-10);
          }
        }
      }
    }
}

} // namespace
} // namespace galerkit

#include "support.h"

#include <galerkit/energy/discrete_partials.h>
#include <galerkit/formula/calculus.h>

namespace galerkit {
namespace {

const Names arguments{"u", "u_x", "u_y"}, states{"u", "u_x", "u_y", "a", "b", "c"};

double value(Expression f, const Vector &now, const Vector &old) {
  return Program({f}, states)({now[0], now[1], now[2], old[0], old[1], old[2]});
}

Expressions partials_of(Expression energy) {
  return discrete_partials(energy, {{"u", variable("u"), variable("a")},
                                    {"u_x", variable("u_x"), variable("b")},
                                    {"u_y", variable("u_y"), variable("c")}});
}

TEST(DiscretePartials, ObeyTheChainRuleAndKeepTheirDigitsAtAnyDistance) {
  Dice dice;
  for (int trial = 0; trial < 150; ++trial) {
    const std::string text = dice.formula(arguments, 3);
    const Expression energy = parse_formula(text, arguments);
    const Expressions partials = partials_of(energy);
    for (const double distance : {1.0, 1e-1, 1e-2, 1e-4, 1e-8, 1e-12, 1e-15, 0.0}) {
      const Vector old = dice.reals(3);
      Vector now = old, middle = old;
      const Vector direction = dice.reals(3);
      add_scaled(now, distance, direction);
      add_scaled(middle, distance / 2, direction);
      double change = 0, size = 1 + std::abs(value(energy, old, old));
      for (size_t k = 0; k < 3; ++k) {
        const double partial = value(partials[k], now, old), scale = 1 + std::abs(partial);
        change += partial * (now[k] - old[k]);
        size += std::abs(partial);
        EXPECT_NEAR(partial, value(partials[k], old, now), 1e-12 * scale) << "not symmetric: " << text;
        if (distance <= 1e-8) {
          EXPECT_NEAR(partial, value(derivative(energy, arguments[k]), middle, middle), 1e-12 * scale)
              << text << " at " << distance;
        }
      }
      EXPECT_NEAR(change, value(energy, now, now) - value(energy, old, old), 1e-14 * size)
          << text << " at " << distance;
    }
  }
}

TEST(DiscretePartials, ObeyTheChainRuleAcrossKinks) {
  Dice dice;
  for (const auto *text :
       {"abs(u)*u_x", "if(u > 0, u^2, -u) + max(u_x, u_y)^2", "abs(u_x)^1.5", "floor(3*u)*u_y"}) {
    const Expression energy = parse_formula(text, arguments);
    const Expressions partials = partials_of(energy);
    for (int trial = 0; trial < 50; ++trial) {
      const Vector now = dice.reals(3), old = dice.reals(3);
      double change = 0;
      for (size_t k = 0; k < 3; ++k)
        change += value(partials[k], now, old) * (now[k] - old[k]);
      EXPECT_NEAR(change, value(energy, now, now) - value(energy, old, old), 1e-14) << text;
    }
  }
}

// The work must not double with each storey.
TEST(DiscretePartials, OfATowerOfPowers) {
  const Expression energy = parse_formula(joined(Names(60, "u"), "^"), arguments);
  const Vector now{1.2, 0, 0}, old{1.1, 0, 0};
  EXPECT_NEAR(value(partials_of(energy)[0], now, old) * 0.1,
              value(energy, now, now) - value(energy, old, old), 1e-14);
}

TEST(DiscretePartials, AreThoseOfThePaperForAProduct) {
  const Expressions partials = partials_of(parse_formula("u^3*exp(u_x)", arguments));
  EXPECT_NEAR(value(partials[0], {2, 1, 0}, {1, 0, 0}), 7 * (M_E + 1) / 2, 1e-14);
  EXPECT_NEAR(value(partials[1], {2, 1, 0}, {1, 0, 0}), 4.5 * (M_E - 1), 1e-14);
}

} // namespace
} // namespace galerkit

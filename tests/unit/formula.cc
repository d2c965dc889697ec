#include "support.h"

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/functions.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/lac/vector.h>

namespace galerkit {
namespace {

Expression parsed(const std::string &text) { return parse_formula(text, {"x", "y"}); }

TEST(Formula, AgreesWithDealII) {
  Dice dice;
  Names texts{"-x^2",
              "2^3^2*x",
              "x/y/2",
              "x - y - 1",
              "2^-x",
              "if(x > y, x, y)",
              "if(x, 1, 2)",
              "x < y ? 1 : x > 0 ? 2 : 3",
              "x > 0 && y > 0 || x < -1",
              "(x > 0) & (y > 0)",
              "(x > 0) | (y > 0)",
              "min(x, y, 0.1) + max(x, y)",
              "sum(x, y, 1)*avg(x, y)",
              "int(3*x) + rint(3*y)",
              "floor(x)*ceil(y)",
              "sign(x)*abs(y)",
              "cot(x) + sec(y) + csc(x)",
              "log2(3 + x) + log10(3 + y) + ln(3 + x)",
              "pow(3 + x, y)",
              "(x != y) + (x == x)",
              "x^-2",
              "1e-1*x + .5"};
  for (int k = 0; k < 200; ++k)
    texts.push_back(dice.formula({"x", "y"}, 3));
  for (const auto &text : texts) {
    const dealii::FunctionParser<2> reference(text);
    for (int k = 0; k < 5; ++k) {
      const double x = dice.real(-2, 2), y = dice.real(-2, 2), expected = reference.value({x, y});
      EXPECT_NEAR(value_at(parsed(text), x, y), expected, 1e-10 * (1 + std::abs(expected))) << text;
    }
  }
}

TEST(Formula, ReadsTheAdditions) {
  EXPECT_EQ(parse_number("pi"), M_PI);
  EXPECT_EQ(parse_number("2**3 + 1d-3"), 8.001);
  EXPECT_EQ(parse_number("\u22121.5e\u22121"), -0.15);
  EXPECT_NEAR(parse_number("sech(1) + erf(1)"), 0.6480542736638855 + 0.8427007929497149, 1e-15);
}

TEST(Formula, ReadsARunOfSuperscriptsAsOneExponent) {
  EXPECT_DOUBLE_EQ(parse_number("6.022×10²³"), 6.022e23);
  EXPECT_DOUBLE_EQ(parse_number("1.6·10⁻¹⁹"), 1.6e-19);
  EXPECT_EQ(parse_number("-2⁴ + 3²/2¹⁰"), -16 + 9.0 / 1024);
}

TEST(Formula, KnowsTheNamesOfOtherToolsAndGuessesNothingElse) {
  EXPECT_REFUSED(parsed("heaviside(x)"), "write (x > 0)");
  EXPECT_REFUSED(parsed("arctan(x)"), "write atan");
  EXPECT_REFUSED(parsed("sqtr(x)"), "nearest is sqrt");
  EXPECT_REFUSED(parsed("besselj(x)"), "known are: sin");
}

TEST(Formula, NamesTheFaultAndItsPosition) {
  EXPECT_REFUSED(parsed("1,5*x"), "takes a point, as in 1.5), at position 2");
  EXPECT_REFUSED(parsed("sin(1,5)"), "takes a point");
  EXPECT_REFUSED(parsed("x = 2"), "assignment");
  EXPECT_REFUSED(parsed("x + amplitude"), "unknown name amplitude");
  EXPECT_REFUSED(parsed("x + sinn(x)"), "position 5");
  EXPECT_REFUSED(parsed("2 x"), "expected an operator");
  EXPECT_REFUSED(parsed("(x"), "expected )");
  EXPECT_REFUSED(parsed("0 < x < 1"), "do not chain");
  EXPECT_REFUSED(parsed("1/0"), "not finite");
  EXPECT_REFUSED(parsed(std::string(5000, '(')), "nested");
  EXPECT_REFUSED(parsed(std::string(200'000, '1')), "longer");
}

TEST(Formula, ABranchHidesNoFaultInItsConditionAndShowsNoneFromTheOtherBranch) {
  EXPECT_TRUE(std::isnan(value_at(parsed("min(sqrt(x), 1)"), -1)));
  EXPECT_TRUE(std::isnan(value_at(parsed("if(log(x) > 0, 1, 2)"), -1)));
  EXPECT_EQ(value_at(derivative(parsed("if(x > 0 && log(x) < 9, sqrt(x), 3*x)"), "x"), -1), 3);
}

double central_difference(Expression f, double x, double y) {
  const double h = 1e-4;
  return (8 * (value_at(f, x + h, y) - value_at(f, x - h, y)) - value_at(f, x + 2 * h, y) +
          value_at(f, x - 2 * h, y)) /
         (12 * h);
}

TEST(Formula, DerivativesOfAllFunctionsMatchDifferences) {
  for (const auto &function : functions()) {
    const Expression f = call(function.name, variable("x"));
    const double x = function.name == "acosh" ? 1.4 : 0.4;
    EXPECT_NEAR(value_at(derivative(f, "x"), x), central_difference(f, x, 0), 1e-9) << function.name;
  }
}

TEST(Formula, DerivativesOfRandomFormulasMatchDifferences) {
  Dice dice;
  for (int k = 0; k < 300; ++k) {
    const std::string text = dice.formula({"x", "y"}, 3);
    const Expression f = derivative(parsed(text), "x", k % 3);
    const double x = dice.real(-1, 1), y = dice.real(-1, 1), expected = central_difference(f, x, y);
    EXPECT_NEAR(value_at(derivative(f, "x"), x, y), expected, 1e-6 * (1 + std::abs(expected))) << text;
  }
}

TEST(Formula, HigherDerivativesHoldWhereTheInnerOneVanishes) {
  EXPECT_EQ(value_at(derivative(parsed("sqrt(1 + x^2)"), "x", 2), 0), 1);
  EXPECT_EQ(value_at(derivative(parsed("(1 + x^2)^1.5"), "x", 4), 0), 9);
  EXPECT_EQ(value_at(derivative(parsed("(x^2)^1.5"), "x", 2), 0), 0);
  EXPECT_EQ(value_at(derivative(parsed("abs(x)^2"), "x", 2), 0), 2);
}

TEST(Formula, ALongSumNeedsNoDeepRecursion) {
  std::string text = "x";
  for (int k = 0; k < 20'000; ++k)
    text += "+x*y";
  EXPECT_EQ(value_at(derivative(parsed(text), "x"), 1, 2), 40'001);
}

TEST(Formula, ManyPointsGiveWhatOnePointGives) {
  Dice dice;
  const Vector x = dice.reals(700), y = dice.reals(700);
  for (int k = 0; k < 20; ++k) {
    const Expression f = parsed(dice.formula({"x", "y"}, 4));
    const Expressions outputs{f, f * f + f, variable("y"), 3, f};
    std::vector<Vector> got(5, Vector(700));
    Program(outputs, {"x", "y"})
        .run(700, std::array{x.data(), y.data()},
             std::array{got[0].data(), got[1].data(), got[2].data(), got[3].data(), got[4].data()});
    for (size_t output = 0; output < 5; ++output)
      for (const size_t i : {0, 255, 256, 699})
        EXPECT_NEAR(got[output][i], value_at(outputs[output], x[i], y[i]),
                    1e-12 * (1 + std::abs(got[output][i])));
  }
}

TEST(Formula, KnowsPolynomialDegrees) {
  EXPECT_EQ(polynomial_degree(parsed("(x^2 - 1)^2*y/3 + sin(2)"), {{"x", 2}, {"y", 1}}), 9);
  EXPECT_EQ(polynomial_degree(parsed("x*sin(y)"), {{"x", 1}}), 1);
  EXPECT_FALSE(polynomial_degree(parsed("1/x"), {{"x", 1}}));
}

TEST(Formula, OnlyWhatCancelsIsZero) {
  const auto vanishes = [](const std::string &text) { return is_zero(parse_formula(text, {"x", "y"})); };
  for (const char *text : {"(x + y)^2 - x^2 - 2*x*y - y^2", "0.1*x + 0.2*x - 0.3*x", "x/y*y - x",
                           "(x - 1.5)^12 - (x^2 - 3*x + 2.25)^6", "(sin(x)*y - y*sin(x))^3"})
    EXPECT_TRUE(vanishes(text)) << text;
  for (const char *text : {"(x - 1.5)^10", "(x - y)^64", "(x^2 - 3*x + 2.25)^20", "1e-30*x + y - y",
                           "(x + 1e-9)^2 - x^2 - 2e-9*x", "sin(x) - sin(y)"})
    EXPECT_FALSE(vanishes(text)) << text;
}

} // namespace
} // namespace galerkit

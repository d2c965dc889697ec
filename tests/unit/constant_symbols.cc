// Constants that stay symbols. The reference is always the same case with the number folded in.
#include "cases.h"

#include <galerkit/evolution/evolution.h>
#include <galerkit/steady/steady_state.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {
namespace {

Keys with_c(const Keys &keys, double c) {
  return keys | Keys{{"Constants", fmt::format("k = 3, c = {}, d = k*c^2 + 1, e = sqrt(d)", c)}};
}

// Each has the constant in one place, so that no term hides the loss of another.
std::vector<Keys> uses_in_the_residual() {
  return {{{"Equation/Equations", "-div((2 + c*x)*grad(u)) + u = x"}},
          {{"Equation/Equations", "-laplace(u) + u + e*u^3 = 1"}},
          {{"Equation/Equations", "-laplace(u) + u = q"}, {"Equation/Definitions", "q = cos(c + u)"}},
          {{"Equation/Source", "sin(d*x)"}},
          {{"Boundary/Conditions", "left: u = 1; right: u_n + c*u = 2"}},
          {{"Boundary/Conditions", "left: u = 1; right: d*u_n + u^3 = 2"}},
          {{"Equation/Equations", "-laplace(u) + u + integral(d*u^2) = 1"}},
          {{"Equation/Equations", "-laplace(u) + u = mean(c*u, right)"}},
          {{"Equation/Scalars", "W = c"}, {"Equation/Equations", "-laplace(u) = W; mean(u) = d*W"}},
          {{"Boundary/Conditions", "left: u = 1; right: u = d*mean(u)"}},
          {{"Equation/Equations", "u_xxxx + d*u = 1"}, {"Boundary/Conditions", "all: u = 0, u_n = c"}}};
}

Keys reaction_on(const Keys &mesh) {
  return mesh | Keys{{"Mesh/Degree", "2"},
                     {"Equation/Equations", "-laplace(u) + u = 1"},
                     {"Boundary/Conditions", "left: u = 1"}};
}

std::string spelt_out(const Keys &keys) { return testing::PrintToString(keys); }

// Between two cases that are built afresh, with c folded.
Vector difference_by_c(const Keys &keys, double c, const std::function<Vector(DiscreteSystem &)> &measure) {
  constexpr double h = 1e-5;
  Vector difference = measure(Discretized(with_c(keys, c + h)).system());
  add_scaled(difference, -1, measure(Discretized(with_c(keys, c - h)).system()));
  scale_by(difference, 1 / (2 * h));
  return difference;
}

void expect_derivative_of_residual(const Keys &keys) {
  SCOPED_TRACE(spelt_out(keys));
  const Discretized problem(with_c(keys, 0.7), {"c"});
  const Expression c = problem.parameters.symbols().at("c");
  Dice dice;
  const Vector u = dice.reals(problem.initial.size()), rate = dice.reals(u.size());
  const Instant instant{0.3, u, rate, {}, {}, 0};
  const auto residual = [&](DiscreteSystem &system) {
    Vector result(u.size());
    system.residual(instant, result);
    return result;
  };
  for (const double number : {0.7, -0.4}) {
    set_constant(c, number);
    Vector found(u.size());
    problem.system().derivative_by(c, instant, found);
    EXPECT_LT(relative_error(found, difference_by_c(keys, number, residual)), 1e-6) << "at c = " << number;
  }
}

TEST(ConstantSymbols, TheResidualHasItsDerivativeByThem) {
  for (const Keys &use : uses_in_the_residual())
    expect_derivative_of_residual(reaction_on(on_interval(4)) | use);
  expect_derivative_of_residual(reaction_on(on_square(2)) |
                                Keys{{"Equation/Equations", "e*u_t = u_xx + d*u_yy + c*t"},
                                     {"Equation/Initial", "1"},
                                     {"Boundary/Conditions", "left: u = 1; top: u_n + c*x*u^2 = 0"}});
}

TEST(ConstantSymbols, AValueAtAPointHasItsDerivativeByThem) {
  expect_derivative_of_residual(reaction_on(on_interval(4)) |
                                Keys{{"Equation/Equations", "-u_xx = at(sin(c*u_x), 0.5)"}});
}

TEST(ConstantSymbols, AManufacturedSourceFollowsThem) {
  expect_derivative_of_residual(reaction_on(on_interval(4)) |
                                Keys{{"Equation/Exact", "cos(d*x)"}, {"Equation/Source", "manufactured"}});
}

TEST(ConstantSymbols, GivenValuesHaveTheirDerivativeByThem) {
  const Keys keys = reaction_on(on_square(2)) |
                    Keys{{"Equation/Equations", "u_t = laplace(u)"},
                         {"Equation/Initial", "0"},
                         {"Boundary/Conditions", "left: u = t*sin(c*y); top: d*u = t*x; bottom: u = t"}};
  const Discretized problem(with_c(keys, 0.7), {"c"});
  const Expression c = problem.parameters.symbols().at("c");
  const auto given_values = [](DiscreteSystem &system) {
    Vector values(system.layout.size());
    system.dirichlet.impose(values, 0.3);
    return values;
  };
  for (const double number : {0.7, -0.4}) {
    set_constant(c, number);
    EXPECT_LT(relative_error(problem.system().dirichlet.derivative_by(c, 0.3),
                             difference_by_c(keys, number, given_values)),
              1e-8);
  }
}

Vector solved_field(StationaryProblem &problem) {
  problem.solve();
  return problem.fields()[0]->at_nodes(0);
}

// From c = 0, at which a folded term would have vanished.
void expect_steady_states_follow(const Keys &keys) {
  SCOPED_TRACE(spelt_out(keys));
  Case varied(with_c(keys, 0), {"c"});
  const auto problem = steady_state_of(varied.make_method());
  Vector last = solved_field(*problem);
  for (const double number : {0.7, -0.4}) {
    set_constant(varied.parameters.symbols().at("c"), number);
    Case folded(with_c(keys, number));
    const Vector expected = solved_field(*steady_state_of(folded.make_method()));
    EXPECT_GT(relative_error(last, expected), 1e-4);
    last = solved_field(*problem);
    EXPECT_LT(relative_error(last, expected), 1e-10) << "at c = " << number;
  }
}

TEST(ConstantSymbols, ASteadyStateFollowsThemWithoutBeingRebuilt) {
  for (const Keys &use : uses_in_the_residual())
    expect_steady_states_follow(reaction_on(on_interval(4)) | use);
  expect_steady_states_follow(reaction_on(on_square(3)) | Keys{{"Boundary/Conditions", "left: u = d + c*y"}});
}

// The mass that one solve holds must not bind the next.
TEST(ConstantSymbols, ASteadyStateTakesItsMassAnewInEachSolve) {
  Case varied(
      with_c(on_interval(4) | Keys{{"Equation/Equations", "u_t = u_xx"}, {"Equation/Initial", "2*x + 2*c"}},
             0),
      {"c"});
  const auto problem = steady_state_of(varied.plugin.make_method(varied.parameters, Question::steady_state));
  EXPECT_LT(relative_error(solved_field(*problem), Vector(5, 1)), 1e-10);
  set_constant(varied.parameters.symbols().at("c"), 1);
  EXPECT_LT(relative_error(solved_field(*problem), Vector(5, 3)), 1e-10);
}

TEST(ConstantSymbols, AnEvolutionFollowsThemWithoutBeingRebuilt) {
  const Keys keys =
      reaction_on(on_interval(4)) | Keys{{"Equation/Equations", "e*u_t = d*u_xx + sin(c*x)"},
                                         {"Equation/Initial", "1"},
                                         {"Boundary/Conditions", "left: u = 1 + c*t; right: u_n + c*u = 0"}};
  const StepSettings steps{.end = 0.2, .step = 0.1};
  const auto two_steps = [](AdvancingProblem &problem) {
    problem.advance(0, 0.1);
    problem.advance(0.1, 0.1);
    return problem.fields()[0]->at_nodes(0);
  };
  for (const Keys &scheme : {Keys{{"Time/Theta", "0.5"}}, Keys{{"Time/Order", "3"}}}) {
    Case varied(with_c(keys | scheme, 0.2), {"c"}), folded(with_c(keys | scheme, 0.7));
    const auto problem = evolution_of(varied.make_method(), steps);
    const Vector expected = two_steps(*evolution_of(folded.make_method(), steps));
    State start = snapshot(*problem);
    EXPECT_GT(relative_error(two_steps(*problem), expected), 1e-3);
    problem->exchange(start);
    set_constant(varied.parameters.symbols().at("c"), 0.7);
    EXPECT_LT(relative_error(two_steps(*problem), expected), 1e-10);
  }
}

TEST(ConstantSymbols, OnlyThoseDefinedFromAKeptOneStaySymbols) {
  const Case kept(with_c(reaction_on(on_interval(4)), 0.7), {"c"});
  const ConstantSymbols &symbols = kept.parameters.symbols();
  EXPECT_FALSE(symbols.contains("k"));
  EXPECT_EQ(name_of_constant(symbols.at("c")), "c");
  set_constant(symbols.at("c"), 4);
  EXPECT_EQ(with_constants_folded(symbols.at("e")).constant(), 7.0);
}

TEST(ConstantSymbols, TwoOfOneNameStayApart) {
  const Expression first = constant_symbol("c", 1), second = constant_symbol("c", 2);
  Program program({first * variable("x") + second}, {"x"});
  EXPECT_EQ(program({10}), 12);
  set_constant(first, 3);
  EXPECT_EQ(program({10}), 32);
}

void read_with_kept(const Keys &change, const Names &kept) {
  const Case attempt(with_c(reaction_on(on_interval(4)), 1) | change, kept);
}

void expect_fixed_number(const std::string &key, const std::string &text) {
  SCOPED_TRACE(key);
  EXPECT_NO_THROW(read_with_kept({{key, text}}, {}));
  EXPECT_REFUSED(read_with_kept({{key, text}}, {"c"}), "takes a fixed number");
}

TEST(ConstantSymbols, AKeyThatTakesAFixedNumberRefusesThem) {
  expect_fixed_number("Mesh/Domain", "0, e");
  expect_fixed_number("Solver/Tolerance", "c/1e9");
  EXPECT_NO_THROW(read_with_kept({{"Time/Theta", "c"}}, {"c"})); // No question both steps and varies c.
  EXPECT_NO_THROW(read_with_kept({{"Mesh/Domain", "0, k"}}, {"c"}));
  EXPECT_REFUSED(read_with_kept({{"Mesh/Grading", "s^d"}}, {"c"}), "the mesh is made once");
}

TEST(ConstantSymbols, AListOfCountsRefusesThem) {
  expect_fixed_number("Mesh/Cells", "4*c");
  expect_fixed_number("Mesh/Degree", "1 + c");
}

TEST(ConstantSymbols, OneThatIsToVaryMustBeDefined) {
  EXPECT_REFUSED(read_with_kept({}, {"Ra"}), "Ra is to vary");
}

} // namespace
} // namespace galerkit

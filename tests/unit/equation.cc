// The typed language and what is read from it. Expressions are judged by their value for given fields,
// against formulas that are written out.
#include "cases.h"

#include <galerkit/equation/ends.h>
#include <galerkit/equation/symbol.h>
#include <galerkit/equation/transport.h>

#include <complex>

namespace galerkit {
namespace {

using FieldFormulas = std::map<std::string, std::string>;
constexpr double sample_x = 0.3, sample_y = 0.7, sample_t = 0.2;

double value_for(Expression f, const FieldFormulas &fields) {
  const Names axes{"x", "y", "t"};
  std::map<std::string, Expression> functions;
  for (const auto &[name, text] : fields)
    functions[name] = parse_formula(text, axes);
  return Program({with_functions(expanded(f), functions)}, axes)({sample_x, sample_y, sample_t});
}

// An equation with the case that its conditions refer to. No mesh is built.
struct Stated {
  explicit Stated(const Keys &keys, size_t dimension = 1)
      : read((dimension == 1 ? on_interval(1) : on_square(1)) | keys), equation(completed(read)) {}
  static Equation completed(Case<> &given) {
    constexpr bool checks_no_data_in_time = true;
    given.plugin.typed.complete(given.parameters, Question::evolution,
                                Evaluator(given.plugin.galerkin.mesh.region()), checks_no_data_in_time);
    return given.plugin.equation();
  }

  Case<> read;
  Equation equation;
};

Keys equations_in(const std::string &fields, const std::string &text) {
  return {{"Equation/Fields", fields}, {"Equation/Equations", text}};
}

TEST(TypedLanguage, EachOperatorIsItsFormula) {
  constexpr double x = sample_x, y = sample_y, t = sample_t;
  constexpr double u = x * x * x * y * y * t, u_x = 3 * u / x, u_y = 2 * u / y, u_t = u / t,
                   u_xx = 6 * u / (x * x), u_yy = 2 * u / (y * y);
  const std::map<std::string, double> expected{
      {"u_xyt", 6 * x * x * y},
      {"u_txy", 6 * x * x * y},
      {"dx(x*u^2)", u * u + 2 * x * u * u_x},
      {"dy(sin(u))", std::cos(u) * u_y},
      {"dt(t*u)", u + t * u_t},
      {"laplace(x*u)", x * (u_xx + u_yy) + 2 * u_x},
      {"laplace(laplace(u))", 24 * x * t},
      {"div(u*grad(u))", u * (u_xx + u_yy) + u_x * u_x + u_y * u_y},
      {"div(vector(y*u, -u_x))", y * u_x - 6 * x * x * y * t},
      {"dot(vector(2, x), grad(u)/y - vector(u, 0))", 2 * (u_x / y - u) + x * u_y / y}};
  for (const auto &[text, number] : expected)
    EXPECT_NEAR(value_for(Stated(equations_in("u", text + " = 1"), 2).equation.multiplied_out[0],
                          {{"u", "x^3*y^2*t"}}),
                number - 1, 1e-14)
        << text;
}

TEST(TypedLanguage, OnALineTheOperatorsHaveOneAxis) {
  const Stated line(equations_in("u", "laplace(u) = div(q)") |
                    Keys{{"Equation/Definitions", "k = 1 + x; q = k*grad(u)"}});
  EXPECT_NEAR(value_for(line.equation.equations[0], {{"u", "x^2 + y^2"}}), -4 * sample_x, 1e-14);
}

TEST(TypedLanguage, ComplexFormulasAgreeWithTheStandardLibrary) {
  const std::complex<double> i(0, 1), w(1 + sample_x, -sample_x * sample_x), w_x(1, -2 * sample_x);
  const std::map<std::string, std::complex<double>> expected{
      {"i*w_x + abs(w)^2*w", i * w_x + std::norm(w) * w},
      {"conj(w)/(2 + i*w)", std::conj(w) / (2.0 + i * w)},
      {"imag(w)*w - real(w_x)", w.imag() * w - w_x.real()},
      {"exp(w) + sin(w)*cos(i*w)", std::exp(w) + std::sin(w) * std::cos(i * w)},
      {"sqrt(w)*log(w) + w^3", std::sqrt(w) * std::log(w) + w * w * w},
      {"dx(w*conj(w)^2)", w_x * std::conj(w * w) + 2.0 * w * std::conj(w * w_x)}};
  const FieldFormulas parts{{"w_real", "1 + x"}, {"w_imag", "-x^2"}};
  for (const auto &[text, number] : expected) {
    const Stated stated(equations_in("w", text + " = 0") | Keys{{"Equation/Initial", "i"}});
    EXPECT_NEAR(value_for(stated.equation.equations.at(0), parts), number.real(), 1e-13) << text;
    EXPECT_NEAR(value_for(stated.equation.equations.at(1), parts), number.imag(), 1e-13) << text;
  }
}

TEST(TypedLanguage, WhatHasNoMeaningIsRefused) {
  const auto read = [](const std::string &fields, const std::string &text) {
    const Stated attempt(equations_in(fields, text), 2);
  };
  EXPECT_REFUSED(read("u", "u_xx"), "LEFT = RIGHT");
  EXPECT_REFUSED(read("u", "grad(u) = 1"), "vector");
  EXPECT_REFUSED(read("u", "div(u) = 1"), "vector");
  EXPECT_REFUSED(read("u", "u_n = 1"), "only on the boundary");
  EXPECT_REFUSED(read("u", "u*test(u) = 1"), "no test function");
  EXPECT_REFUSED(read("u", "u_ttt = 1"), "past the limit");
  EXPECT_REFUSED(read("u, v", "u = v"), "give one for each");
  EXPECT_REFUSED(read("u, v", "u = 1; u_x = 1"), "v occurs nowhere");
  for (const std::string name : {"u_x", "u_old", "u_next", "test_u", "u_real", "grad"})
    EXPECT_REFUSED(read(name, name + " = 1"), "has a meaning already");
}

TEST(Equation, AFieldIsComplexOnlyIfSomethingMakesItSo) {
  const auto names = [](const std::string &equations, const Keys &more = {}) {
    return joined(Stated(equations_in("a, b", equations) | more).equation.names());
  };
  const std::string uncoupled = "a_t = a_xx; b_t = b_xx";
  EXPECT_EQ(names(uncoupled), "a, b");
  EXPECT_EQ(names("a_t = i*i*a; b_t = b_xx"), "a, b");
  EXPECT_EQ(names("a_t = abs(b); i*b_t = a*b"), "a, b_real, b_imag");
  EXPECT_EQ(names("a_t = b; i*b_t = b_xx"), "a_real, a_imag, b_real, b_imag");
  EXPECT_EQ(names("i*b_t = b_xx; a_t = a_xx"), "a, b_real, b_imag");
  EXPECT_EQ(names(uncoupled, {{"Equation/Initial", "exp(i*x); 0"}}), "a_real, a_imag, b");
  EXPECT_EQ(names(uncoupled, {{"Equation/Source", "0; i"}}), "a, b_real, b_imag");
  EXPECT_EQ(names(uncoupled, {{"Boundary/Conditions", "left: a_n = i*a"}}), "a_real, a_imag, b");
}

TEST(Equation, TheOrdersOfAFieldAreTheHighestInAnyEquation) {
  const auto orders = [](const Keys &keys, const std::string &field) {
    const auto [in_space, in_time] = Stated(keys, 2).equation.orders_of(field);
    return std::vector{in_space, in_time};
  };
  const Keys coupled =
                 equations_in("u, v, p", "dt(u_t) = div(v*grad(laplace(u))) + p; v_t = u_x; p = dx(v_y*u)"),
             weak{{"Equation/Weak form", "u_t*test(u) + u_x*dx(dx(test(u)))"}};
  EXPECT_EQ(orders(coupled, "u"), (std::vector<size_t>{4, 2}));
  EXPECT_EQ(orders(coupled, "v"), (std::vector<size_t>{2, 1}));
  EXPECT_EQ(orders(coupled, "p"), (std::vector<size_t>{0, 0}));
  EXPECT_EQ(orders(weak, "u"), (std::vector<size_t>{1, 1}));
}

TEST(Equation, AManufacturedSourceIsTheEquationAppliedToExact) {
  const Stated stated(equations_in("u", "u_t + u*u_x = u_xx") |
                      Keys{{"Equation/Exact", "t*x^2"}, {"Equation/Source", "manufactured"}});
  constexpr double x = sample_x, t = sample_t;
  EXPECT_NEAR(value_for(stated.equation.sources[0], {}), x * x + 2 * t * t * x * x * x - 2 * t, 1e-15);
}

// With the factors that the equations have for u = 2.
struct Frozen {
  Frozen(const std::string &fields, const std::string &text, size_t dimension = 1)
      : stated(equations_in(fields, text), dimension),
        symbol(stated.equation.multiplied_out, stated.equation.names(), dimension) {
    for (const auto &term : symbol.terms)
      factors.push_back(value_for(term.factor, {{"u", "2"}}));
  }
  bool grows() const { return symbol.growing_at_leading_order(factors) != nullptr; }

  Stated stated;
  Symbol symbol;
  Vector factors;
};

// Each answer comes from putting exp(lambda t + i k x) into the equation.
TEST(Symbol, TellsWhereShortWavesGrow) {
  for (const char *text :
       {"u_t = u_xx", "-u_t = -u_xx", "u_t = -u_xxxx - u_xx", "u_t = u_xxxxxx", "u_tt = u_xx",
        "u_tt = -u_xxxx", "u_t - u_xxt = -u_xxxx", "u_t = dx((u - 1)*u_x)", "u_t = (1 + 5*i)*u_xx",
        "i*u_t = i*u_xx", "i*u_t = u_xx", "u_t + u_xxx + u_xx = u_xt", "u_tt = 1e-30*u_xxt + 1e20*u_xx",
        "u_tt + 2*u_xt + u_xx = 0"})
    EXPECT_FALSE(Frozen("u", text).grows()) << text;
  for (const char *text :
       {"u_t = -u_xx", "u_t = u_xxxx + u_xx", "u_tt = -u_xx", "u_t - u_xxt = u_xxxx", "u_t = dx((1 - u)*u_x)",
        "u_t = (5*i - 1)*u_xx", "u_t + u_xxx + u_xx + u_xt = 0", "u_tt = u_xx - 1e-30*u_xxt", "u_tt = u_x"})
    EXPECT_TRUE(Frozen("u", text).grows()) << text;
  EXPECT_FALSE(Frozen("u, mu", "u_t = mu_xx; mu = u^3 - u - u_xx").grows());
  EXPECT_TRUE(Frozen("u, mu", "u_t = mu_xx; mu = u^3 - u + u_xx").grows());
}

TEST(Symbol, FindsAGrowthThatALowerTermCauses) {
  const auto grows = [](const std::string &text) {
    const Frozen frozen("u", text);
    return frozen.symbol.grows_without_bound(frozen.factors, 0, 1);
  };
  for (const char *text :
       {"u_t + u_xxx + 1e-3*u_xx = 0", "i*u_t + u_xx + u_x = 0", "u_tt + u_xxxx + u_xxx = 0"})
    EXPECT_TRUE(grows(text)) << text;
  for (const char *text : {"u_t + u_xxx = u", "u_t + u_xxx + u_xx + 1e-6*u_xxxx = 0",
                           "u_t - 1e-6*u_xxt + u_xx = 0", "u_tt = u_xx + u_x", "i*u_t + u_xx + i*u_x = 0"})
    EXPECT_FALSE(grows(text)) << text;
}

TEST(Symbol, AtRestItTellsAWaveEquation) {
  const auto is_wave = [](const std::string &fields, const std::string &text) {
    const Frozen frozen(fields, text, 2);
    return frozen.symbol.hyperbolic(frozen.factors) != nullptr;
  };
  EXPECT_TRUE(is_wave("u", "2*u_xx + 3*u_xy + y*u_yy = u"));
  EXPECT_TRUE(is_wave("u", "u_xx - 1e-12*u_yy = i*u"));
  EXPECT_TRUE(is_wave("u", "u_xy = u"));
  EXPECT_FALSE(is_wave("u", "2*u_xx + 3*u_xy + 2*u_yy = u"));
  EXPECT_FALSE(is_wave("u", "u_xx + 2*u_xy + u_yy = u_x"));
  EXPECT_FALSE(is_wave("u, v, p", "p_x = laplace(u); p_y = laplace(v); u_x + v_y = 0"));
}

TEST(EndCounts, AreThoseOfTheTextbooks) {
  const auto least = [](const std::string &fields, const std::string &text) {
    const EndCounts counts(Stated(equations_in(fields, text)).equation, {1, {0, 0}, {1, 0}}, true);
    return std::vector{counts.least[0], counts.least[1], counts.total};
  };
  using Counts = std::vector<size_t>;
  EXPECT_EQ(least("u", "u_t + u_x = 0"), (Counts{1, 0, 1}));
  EXPECT_EQ(least("u", "u_t + u_xxx = 0"), (Counts{1, 2, 3}));
  EXPECT_EQ(least("u", "u_t + u_xxxxx = 0"), (Counts{3, 2, 5}));
  EXPECT_EQ(least("u", "u_tt + u_xxxx = 0"), (Counts{2, 2, 4}));
  EXPECT_EQ(least("u", "i*u_t + u_xx = 0"), (Counts{2, 2, 4}));
  EXPECT_EQ(least("u, v", "v = u_x; u_t + v_xx = 0"), (Counts{1, 2, 3}));
  EXPECT_EQ(least("u, e", "u_t = u_xx - e_x; e_x = u"), (Counts{1, 1, 3}));
}

TEST(Structure, DifferentiatesAnEquationWhoseSlopeAnotherNeeds) {
  const Stated stated(equations_in("u, w", "w = u^2; u_t = u_xx + w_x"));
  const Structure structure(stated.equation.multiplied_out, stated.equation.names());
  EXPECT_EQ(structure.matched, (Pairing{1, 0}));
  EXPECT_EQ(structure.total_order, 2U);
  EXPECT_EQ(structure.differentiations, (Pairing{1, 0}));
}

TEST(Transport, HasTheVelocityAndTheDiffusion) {
  const auto transports = [](const std::string &text) {
    return transports_in(Stated(equations_in("u", text), 2).equation, true);
  };
  const auto burgers = transports("0.01*laplace(u) = u_t + dx(u^2/2) - 3*u_y").at(0);
  EXPECT_EQ(value_for(burgers.velocity[0], {{"u", "2"}}), 2);
  EXPECT_EQ(value_for(burgers.velocity[1], {{"u", "2"}}), -3);
  EXPECT_EQ(value_for(burgers.diffusion, {}), 0.01);
  EXPECT_FALSE(burgers.is_alone);
  EXPECT_TRUE(transports("u_t + y*u_x = u").at(0).is_alone);
  EXPECT_TRUE(transports("u_t = laplace(u)").empty());
  EXPECT_TRUE(transports("u_t + u*u_x + u_xxx = 0").empty());
}

} // namespace
} // namespace galerkit

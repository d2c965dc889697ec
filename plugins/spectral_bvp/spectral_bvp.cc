// a_0 u + a_1 u' + ... + a_n u^(n) = f on an interval, after the lecture "High-order differential equations".
#include "end_conditions.h"
#include "lifting.h"
#include "methods.h"

#include <galerkit/base/limits.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/spectral/spectral_field.h>

#include <fmt/format.h>

#include <algorithm>

namespace {

using namespace galerkit;
using namespace galerkit::spectral_bvp;

constexpr size_t highest_order = 16;

Expression left_side(const Formulas &a, Expression u) {
  Expression sum = 0;
  for (size_t k = 0; k < a.size(); ++k, u = derivative(u, "x"))
    sum = sum + a[k] * u;
  return sum;
}

struct Input {
  SpectralSpace::End extra_end() const {
    return extra_side == "left" ? SpectralSpace::End::left : SpectralSpace::End::right;
  }

  SpectralSettings mesh;
  EquationData data;
  Formulas a;
  Language language;
  std::vector<TypedCondition> conditions;
  std::string method, extra_side;
  bool wants_condition_number = false;
};

class BoundaryValueProblem final : public StationaryProblem {
public:
  explicit BoundaryValueProblem(const Input &given)
      : input(given), space(input.mesh.make_space(input.a.size() - 1, input.extra_end())),
        transform(space.degree), series(input.conditions.empty() ? lifting(space, input.data) : Vector()) {
    if (!input.conditions.empty())
      conditions = end_conditions(input.conditions, space, input.data);
    if (space.degree > limits::dense_degree &&
        (input.method == "collocation" || input.wants_condition_number || !conditions.empty()))
      throw InputError("Mesh/Degree", fmt::format("collocation, Boundary/Conditions and the condition number "
                                                  "need dense matrices; use a degree of at most {}",
                                                  limits::dense_degree));
    check_coefficients();
    const Formula &source = input.data.source[0];
    f = {source - left_side(input.a, as_expression(space, series)), source.key};
    warn_if_unresolved(interpolant(source), "the source");
    series.resize(space.degree + 1);
  }

  void solve() override {
    // Divided by a varying a_n, the equation has the identity as its leading matrix again.
    const Expression divisor = input.a.back().constant() ? Formula(1) : input.a.back();
    Formulas a;
    for (const auto &coefficient : input.a)
      a.emplace_back(&coefficient == &input.a.back() && !coefficient.constant() ? 1 : coefficient / divisor,
                     coefficient.key);
    // At a low degree, even a singular equation has a regular matrix.
    constexpr size_t telling_degree = 128;
    const SpectralSpace finer({space.region.lower[0], space.region.upper[0]},
                              std::max<size_t>(space.degree, telling_degree), space.order, input.extra_end());
    if (!conditions.empty()) {
      if (space.degree < finer.degree)
        with_conditions(finer, a, divisor);
      series = with_conditions(space, a, divisor);
      results.push_back({"tail", warn_if_unresolved(series, "the solution")});
      return;
    }
    Galerkin(finer, a).check_solvable();

    Vector u;
    if (input.method == "collocation") {
      const Collocation collocation(space, input.a);
      u = collocation.solve(f);
      report_condition(collocation);
    } else {
      const Galerkin galerkin(space, a);
      u = space.tested(interpolant({f / divisor, f.key}));
      results.push_back({"iterations", to_real(galerkin.solve(u))});
      report_condition(galerkin);
    }
    add_scaled(series, 1, space.series(u));
    results.push_back({"tail", warn_if_unresolved(series, "the solution")});
  }

  Fields fields() override {
    return {std::make_shared<SpectralField>("u", space, transform, series, input.data.exact)};
  }
  size_t unknowns() const override { return space.size(); }
  Numbers numbers() override { return results; }

private:
  Vector at_nodes(const Formula &formula) const {
    return tabulate(formula, space.region, space.points_at(transform.rule.nodes));
  }
  Vector interpolant(const Formula &formula) const { return transform.to_series(at_nodes(formula)); }

  Vector with_conditions(const SpectralSpace &on, const Formulas &divided, Expression divisor) const {
    const auto operate = [&](Expression u) { return left_side(input.a, u); };
    if (input.method == "collocation") {
      const Collocation collocation(on, input.a);
      return solve_with(conditions, on,
                        {collocation.matrix(), [&](const Formula &g) { return collocation.right_side(g); }},
                        operate, f);
    }
    const LobattoTransform nodes(on.degree);
    const auto tested = [&](const Formula &g) {
      return on.tested(
          nodes.to_series(tabulate({g / divisor, g.key}, on.region, on.points_at(nodes.rule.nodes))));
    };
    return solve_with(conditions, on, {Galerkin(on, divided).matrix(), tested}, operate, f);
  }

  void check_coefficients() const {
    for (const auto &coefficient : input.a)
      if (!coefficient.constant())
        warn_if_unresolved(interpolant(coefficient), "a coefficient");
    Vector leading = at_nodes(input.a.back());
    leading.push_back(tabulate(input.a.back(), space.region, space.points_at(Vector{0}))[0]);
    constexpr double round_off = 1e-14; // So that a zero which is only touched counts too.
    if (const auto [least, most] = std::ranges::minmax(leading);
        least <= round_off * most && most >= round_off * least)
      throw InputError("Equation/Coefficients", "the last coefficient vanishes on the interval, so the "
                                                "problem is singular; drop a last 0, or change the interval");
    if (!input.a.back().constant())
      warn_if_unresolved(interpolant({1 / input.a.back(), input.a.back().key}),
                         "the reciprocal of the last coefficient, which must not vanish");
  }

  void report_condition(const auto &method) {
    if (input.wants_condition_number)
      results.push_back({"condition_number", method.condition_number()});
  }

  const Input &input;
  SpectralSpace space;
  LobattoTransform transform;
  Vector series;
  std::vector<EndCondition> conditions;
  Formula f; // The source for what the lifting leaves.
  Numbers results;
};

class SpectralBvp final : public StationaryPlugin {
public:
  void declare(Parameters &parameters) override {
    input.mesh.declare(parameters);
    input.data.space_time = {"x"};
    parameters
        .add("Equation/Coefficients", input.a, formulas({"x"}),
             "a0; a1; ...; an: the sum of ak times the k-th derivative of u is f.")
        .required("2; 0; -3; 0; 1");
    input.data.declare_source(parameters);
    parameters["Equation/Source"].for_example("exp(x)");
    input.data.declare_exact(parameters);
    parameters
        .add("Equation/Method", input.method, choice({"galerkin", "collocation"}),
             "galerkin is Legendre-Galerkin for an even order, dual-Petrov-Galerkin for an odd one.")
        .by_default("galerkin");
    parameters
        .add("Equation/Condition number", input.wants_condition_number, boolean(),
             "Whether to report the 2-norm condition number of the method's matrix.")
        .by_default("false");
    input.data.declare_dirichlet(parameters, "u and its derivatives at an end, as in 'left: 1; 0; right: "
                                             "exact'. An end not named takes Exact, or 0 without it.");
    declare_conditions(parameters, input.conditions, input.language,
                       "In place of Dirichlet: as many conditions as the order, each linear in u and its "
                       "derivatives at an end.");
    parameters
        .add("Boundary/Extra condition", input.extra_side, choice({"right", "left"}),
             "The end that has one more condition when the order is odd.")
        .by_default("right");
  }

  std::unique_ptr<StationaryProblem> make(Parameters &parameters) override {
    if (input.a.size() < 2 || input.a.size() > highest_order + 1)
      throw InputError("Equation/Coefficients",
                       fmt::format("give 2 to {} coefficients separated by ;, for an order from 1 to {}",
                                   highest_order + 1, highest_order));
    if (input.a.size() % 2 == 1)
      parameters.refuse_if_set("Boundary/Extra condition", "when the order is even");
    for (const auto *key : {"Boundary/Dirichlet", "Boundary/Extra condition", "Equation/Condition number"})
      if (!input.conditions.empty())
        parameters.refuse_if_set(key, "beside Boundary/Conditions");
    // The trial functions should vanish most often at the end that has most conditions.
    const auto count_on = [&](const char *side) {
      return std::ranges::count_if(input.conditions, [&](const TypedCondition &condition) {
        return lowercase(joined(condition.sides)) == side;
      });
    };
    if (count_on("left") > count_on("right"))
      input.extra_side = "left";
    input.data.complete_interior(1);
    input.data.manufacture([&](const Formulas &u) { return Expressions{left_side(input.a, u[0])}; });
    return std::make_unique<BoundaryValueProblem>(input);
  }

private:
  Input input;
};

} // namespace

GALERKIT_PLUGIN(SpectralBvp, "a linear boundary value problem of order 1 to 16, by Legendre spectral methods")

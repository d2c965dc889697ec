// sigma phi_t - (kappa phi_x)_x + drift phi_x + reaction phi = f with sigma of either sign, for all times at
// once. This file has the keys and the results. aziz_liu.cc and upwind.cc have the methods.
#include "review.h"

#include <galerkit/base/parallel.h>
#include <galerkit/galerkin/solution.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/space/mesh_settings.h>
#include <galerkit/space_time/error_fields.h>

#include <algorithm>

namespace {

using namespace galerkit;
using namespace galerkit::forward_backward;

// As a name of the vocabulary, phi gives way to a constant of that name.
Vocabulary with_phi() {
  return {
      [](const std::string &name) { return name == "phi" ? std::optional(variable(name)) : std::nullopt; },
      {"phi"}};
}

class SpaceTimeProblem final : public StationaryProblem {
public:
  SpaceTimeProblem(const Equation &given, std::unique_ptr<Method> chosen, const Parameters &keys)
      : equation(given), method(std::move(chosen)), parameters(keys) {}

  void add_integral(const TypedIntegral &typed) {
    const Expression density =
        on_the_rectangle(with_normal_derivatives(Evaluator(1).real(typed.tree), {"phi"}, 2));
    if (highest_derivative(density) > 2 || contains({"k1", "k2", "lambda"}, typed.name))
      throw InputError(integrals_key,
                       typed.name + " is a result already, or has more than two derivatives; change it");
    integrals.push_back(
        {typed.name,
         typed.sides.empty() ? BoundaryPart() : method->space->mesh->sides(typed.sides, integrals_key),
         method->in_unknowns(density)});
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<SpaceTimeProblem *>(&earlier);
    if (same == nullptr || !equation.is_nonlinear())
      return same != nullptr; // A linear problem needs no guess.
    const Method &from = *same->method;
    Vector guess = transferred({from.space, 1}, from.u, {method->space, 1});
    const bool covers = std::isfinite(parallel::max(max_norm(guess)));
    if (covers)
      method->u = std::move(guess);
    return covers;
  }

  void solve() override {
    method->solve();
    if (equation.exact.empty())
      check_maximum_principle(equation, *method, remedy());
  }

  void add_error_fields() override {
    estimate.make(
        method->system->layout, method->u, {{"phi", 0, 1, equation.exact}},
        [&](const auto &finer) { return method->solution_on(finer); }, remedy(), method->scale);
  }

  Fields fields() override {
    Fields all = method->fields();
    all.insert(all.end(), estimate.fields.begin(), estimate.fields.end());
    return all;
  }

  size_t unknowns() const override { return method->system->layout.unknowns(); }

  Numbers numbers() override {
    Numbers all = method->numbers();
    Solution solution(*method->system, method->u, parameters);
    for (const auto &[name, where, density] : integrals)
      all.push_back({name, solution.integral_on(where, density)});
    all.insert(all.end(), estimate.norms.begin(), estimate.norms.end());
    return all;
  }

  std::string description() const override {
    const auto &[x, t] = method->space->mesh->lines;
    std::string text = "Cells: " + std::to_string(x.size() - 1) + " in x and " +
                       std::to_string(t.size() - 1) + " in t\nConditions:\n";
    for (const auto &side : sides)
      text += "  " + equation.on.at(side).description + "\n";
    return text;
  }

private:
  std::string remedy() const {
    return method->system->upwind_directions.empty()
               ? "use more cells, or Equation/Method = upwind, which grades the mesh toward the corners"
               : finer_space_time;
  }

  ErrorFields estimate;
  const Equation &equation;
  std::unique_ptr<Method> method;
  const Parameters &parameters;
  std::vector<VariationalProblem::Integral> integrals;
};

class ForwardBackwardHeat final : public StationaryPlugin {
public:
  void declare(Parameters &parameters) override {
    mesh.declare(parameters, MeshSettings::Kind::space_time);
    data.space_time = {"x", "t"};
    data.words_of_source = with_phi;
    declare_equation(parameters);
    declare_aziz_liu(parameters);
    declare_corner_grading(parameters, grades_corners);

    data.declare_dirichlet(
        parameters,
        "phi on the walls, at the bottom (first time) where sigma >= 0, and at the top where sigma <= 0. A "
        "side not named takes Exact, or 0 without it. Under upwind a wall may be free.");
    language.fields = {"phi"};
    language.keys = &parameters;
    declare_conditions(parameters, conditions, language,
                       "Values as equations, and under upwind flux and Robin laws on the walls.");
    parameters[conditions_key].accepts = "a list such as left: phi = 1; right: Kappa*phi_n = -2*phi";
    declare_integrals(parameters, integrals, language);
    parameters[integrals_key].accepts = "a list such as total = phi; out on top = max(Sigma, 0)*phi";
    parameters[integrals_key].help = "Integrals over the rectangle or over sides, as results.";
    solver.declare(parameters);
  }

  std::unique_ptr<StationaryProblem> make(Parameters &parameters) override {
    const bool is_upwind = method_name == "upwind";
    refuse_unused_keys(parameters, is_upwind);
    parameters.refuse_variable("y", "here; the axes are x and t");
    data.complete(1);
    data.manufacture([&](const Formulas &phi) { return Expressions{equation.left_side(phi[0])}; });
    equation.source = data.source[0];
    equation.exact = data.exact;
    mesh.adjust_box = [&](Box &box) {
      equation.set_sides(data, conditions, {box.vertices[0].front(), box.vertices[0].back()});
      if (grades_corners.value_or(is_upwind && grades_corners_by_default(parameters)))
        grade_corners({equation.corner_factors()}, box);
    };
    const auto space = mesh.make_space(parameters, is_upwind ? 1 : 2);
    if (!equation.is_nonlinear())
      for (const auto *key : {"Equation/First guess", "Solver/Tolerance", "Solver/Max iterations"})
        parameters.refuse_if_set(key, "in a linear problem");
    adaptivity.check(parameters, *space->mesh, false);
    choices.sigma = equation.sigma;
    auto problem =
        std::make_unique<SpaceTimeProblem>(equation,
                                           is_upwind ? upwind(equation, first_guess, solver, space)
                                                     : aziz_liu(equation, choices, adaptivity, space),
                                           parameters);

    for (const auto &integral : integrals)
      problem->add_integral(integral);
    return problem;
  }

private:
  void declare_equation(Parameters &parameters) {
    const Pattern<Formula> coefficient{"a formula in x, t and, under upwind, phi", [this](Reading &reading) {
                                         return reading.formula(reading.text, data.space_time, with_phi());
                                       }};
    parameters
        .add("Equation/Method", method_name, choice({"aziz_liu", "upwind"}),
             "aziz_liu is the paper's method for sigma phi_t - phi_xx = f. upwind covers all terms, and has "
             "order k + 1.")
        .by_default("aziz_liu");
    parameters
        .add("Equation/Sigma", equation.sigma, coefficient, "The coefficient of phi_t. It may change sign.")
        .required("x");
    parameters
        .add("Equation/Kappa", equation.kappa, coefficient, "The diffusivity. It may vanish at a free wall.")
        .by_default("1");
    parameters
        .add("Equation/Drift", equation.drift, coefficient, "The coefficient of phi_x on the left side.")
        .by_default("0");
    parameters
        .add("Equation/Reaction", equation.reaction, coefficient, "The coefficient of phi on the left side.")
        .by_default("0");
    data.declare_source(parameters);
    parameters["Equation/Source"].for_example("1").help += " Under upwind it may use phi.";
    data.declare_exact(parameters);
    parameters.add("Equation/First guess", first_guess, formula(data.space_time),
                   "Where Newton's method starts in a nonlinear problem; 0 if not set.");
  }

  void declare_aziz_liu(Parameters &parameters) {
    parameters.add("Equation/Lambda", choices.lambda, real(),
                   "For aziz_liu: the unknowns are (u1, u2) = exp(-lambda t) (phi, phi_x). If not set, 0.1 "
                   "or a value that fits the rectangle and sigma.");
    parameters
        .add("Equation/Alpha", choices.alpha, formula(data.space_time),
             "For aziz_liu: the test functions are (alpha v1, beta sigma v1 + alpha v2).")
        .by_default("2");
    parameters
        .add("Equation/Beta", choices.beta, formula(data.space_time),
             "See Alpha. Only beta sigma must be bounded. If not set, 2 or a function that fits the "
             "rectangle and sigma.")
        .must_be_resolved = false;
    adaptivity.declare_cycles(parameters);
    parameters["Mesh/Adaptive cycles"].help += " Only for aziz_liu.";
  }

  void refuse_unused_keys(Parameters &parameters, bool is_upwind) const {
    for (const auto *key : {"Equation/Lambda", "Equation/Alpha", "Equation/Beta"})
      if (is_upwind)
        parameters.refuse_if_set(key, "with Method = upwind");
    if (is_upwind && adaptivity.cycles > 0)
      parameters.refuse_if_set("Mesh/Adaptive cycles",
                               "with Method = upwind, which has Mesh/Grade corners in its place");
  }

  MeshSettings mesh;
  EquationData data;
  Equation equation;
  std::string method_name;
  Choices choices;
  Adaptivity adaptivity;
  Formula first_guess;
  SolverSettings solver;
  std::optional<bool> grades_corners;
  Language language;
  std::vector<TypedCondition> conditions;
  std::vector<TypedIntegral> integrals;
};

} // namespace

GALERKIT_PLUGIN(ForwardBackwardHeat,
                "sigma phi_t - (kappa phi_x)_x + ... = f where sigma changes sign, by space-time Galerkin")

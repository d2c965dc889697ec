// sigma phi_t - phi_xx = f with sigma of either sign, by the space-time Galerkin method of Aziz and
// Liu, "A Galerkin method for the forward-backward heat equation". Equation numbers are theirs.
#include "coefficients.h"

#include <galerkit/assembly/element_field.h>
#include <galerkit/assembly/refinement.h>
#include <galerkit/formula/notation.h>
#include <galerkit/mesh/mesh_settings.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/weak_form/stationary.h>

namespace {

using namespace galerkit;
using forward_backward::Coefficients;

struct Input {
  MeshSettings mesh;
  EquationData data;
  forward_backward::Choices choices;
  size_t cycles = 0;
  double share = 0;
};

class SpaceTimeProblem final : public StationaryProblem {
public:
  SpaceTimeProblem(const Input &given, std::shared_ptr<const Space> first_space) : input(given) {
    use_space(std::move(first_space));
    c = completed(input.choices, *system->quadrature);
    // Far from t = 0 the factor would overflow, and a constant in it changes nothing but u1 and u2.
    const double start = space->region().lower[1], origin = std::abs(c.lambda * start) > 30 ? start : 0;
    decay = {call("exp", -c.lambda * (variable("t") - origin)), "Equation/Lambda"};
    for (const auto &phi : input.data.exact)
      exact_phi = {phi, Formula(derivative(phi, "x"), phi.key)};
    require_finite(*system->quadrature, input.data.source);
    bounds = check_hypotheses(c, *system->quadrature);
    Vector trial = u;
    boundary_conditions().impose(trial, 0); // Finds a fault in the data before anything is written.
  }

  void solve() override {
    solve_on_mesh();
    for (size_t cycle = 0; cycle < input.cycles; ++cycle) {
      use_space(refined(*space, indicators(), input.share));
      solve_on_mesh();
    }
  }

  Fields fields() override {
    const Formula growth(1 / decay, decay.key);
    const auto field = [&](const char *name, size_t k, const Formula &scale) {
      const Formulas exact =
          exact_phi.empty() ? Formulas() : Formulas{scale == growth ? exact_phi[k] : exact_u(k)};
      return std::make_shared<ElementField>(name, space, u, k, exact, 1, scale);
    };
    return {field("phi", 0, growth), field("phi_x", 1, growth), field("u1", 0, {1}), field("u2", 1, {1})};
  }

  size_t unknowns() const override { return 2 * space->global_size; }

  Numbers numbers() override {
    Numbers results = bounds;
    if (!exact_phi.empty()) {
      // The "L2 error" of Table 5.1.
      const Vector u1_nodal = space->interpolate(exact_u(0)), u2_nodal = space->interpolate(exact_u(1));
      results.push_back({"error_l2.interpolant",
                         l2_norm(space, {u1 - variable("I1"), u2 - variable("I2")}, {"u1", "u2", "I1", "I2"},
                                 {space->field(u, 0), space->field(u, 1), u1_nodal, u2_nodal})});
    }
    return results;
  }

private:
  // L u - f of (1.3). The mesh's second axis is t, so .y is the time derivative.
  std::array<Expression, 2> residual() const {
    return {c.sigma * u1.y - u2.x + c.lambda * c.sigma * u1 - decay * input.data.source[0], u2 - u1.x};
  }

  // (L u - f, T v) of (3.2).
  Expression weak_form() const {
    const Expression v1 = test_function("u1"), v2 = test_function("u2");
    const auto [first, second] = residual();
    return first * (c.alpha * v1) + second * (c.beta_sigma * v1 + c.alpha * v2);
  }

  Formula exact_u(size_t k) const { return {decay * exact_phi[k], exact_phi[k].key}; }

  Dirichlet boundary_conditions() const {
    Dirichlet dirichlet(space, 2);
    const auto impose = [&](const std::string &side, const Formula &phi) {
      dirichlet.add(0, nodes_with_data(c, *space, side), {decay * phi, phi.key});
    };
    for (const auto &side : forward_backward::sides)
      impose(side, forward_backward::data_on(side, input.data, *space));
    return dirichlet;
  }

  void use_space(std::shared_ptr<const Space> next) {
    space = std::move(next);
    // An even number of points keeps clear of cell centres, where sigma often vanishes and beta is singular.
    system.emplace(Names{"u1", "u2"}, FieldLayout(space, 2), (space->degree + 3) / 2 * 4 - 1, 1);
    u.assign(2 * space->size(), 0);
  }

  void solve_on_mesh() {
    system->add_on_cells(weak_form());
    system->dirichlet = boundary_conditions();
    solve_stationary(*system, direct_solver(*space, Digits::may_vary), {}, u);
  }

  // The square of h |L u - f| on each cell. Half the width gives both equations one unit.
  Vector indicators() {
    const auto [first, second] = residual();
    Vector squares =
        Integrands(*system->quadrature, {first * first + pow(second / (space->region().length(0) / 2), 2)},
                   {"u1", "u2"})
            .cell_integrals({space->field(u, 0), space->field(u, 1)});
    const Vector areas = Integrands(*system->quadrature, {1}, {}).cell_integrals({});
    for (size_t cell = 0; cell < squares.size(); ++cell)
      squares[cell] *= areas[cell];
    return squares;
  }

  const Input &input;
  Coefficients c;
  const FieldSymbol u1{"u1"}, u2{"u2"};
  Formula decay;
  Formulas exact_phi; // phi and phi_x, if known.
  std::shared_ptr<const Space> space;
  std::optional<WeakSystem> system;
  Vector u;
  Numbers bounds;
};

class ForwardBackwardHeat final : public StationaryPlugin {
public:
  void declare(Parameters &parameters) override {
    input.mesh.declare(parameters, MeshSettings::Kind::space_time);
    auto &c = input.choices;
    const Names &x_t = input.data.space_time = {"x", "t"};
    parameters.add("Equation/Sigma", c.sigma, formula(x_t), "The coefficient of phi_t. It may change sign.")
        .required("x");
    parameters.add("Equation/Lambda", c.lambda, real(),
                   "The unknowns are (u1, u2) = exp(-lambda t) (phi, phi_x). If not set, 0.1 or a value that "
                   "fits the rectangle and sigma.");
    parameters
        .add("Equation/Alpha", c.alpha, formula(x_t),
             "The test functions are (alpha v1, beta sigma v1 + alpha v2).")
        .by_default("2");
    parameters
        .add("Equation/Beta", c.beta, formula(x_t),
             "See Alpha. Only beta sigma must be bounded. If not set, 2 or a function that fits the "
             "rectangle and sigma.")
        .must_be_resolved = false;
    input.data.declare_source(parameters);
    parameters["Equation/Source"].for_example("1");
    input.data.declare_exact(parameters);
    input.data.declare_dirichlet(parameters,
                                 "phi on the walls, at the bottom (first time) where sigma >= 0, and at the "
                                 "top where sigma <= 0. A side not named takes Exact, or 0 without it.");
    parameters
        .add("Mesh/Adaptive cycles", input.cycles, integer(0, 60),
             "How often to refine where the residual is large, and solve again.")
        .by_default("0");
    parameters
        .add("Mesh/Adaptive share", input.share, real(0.01, 1),
             "Each cycle refines the cells that carry this share of the squared indicator.")
        .by_default("0.7");
  }

  std::unique_ptr<StationaryProblem> make(Parameters &parameters) override {
    if (input.cycles == 0 && !parameters.is_set("Mesh/Adaptive cycles"))
      parameters.refuse_if_set("Mesh/Adaptive share", "without Mesh/Adaptive cycles");
    input.data.complete(1);
    input.data.manufacture([&](const Formulas &phi) {
      return Expressions{input.choices.sigma * derivative(phi[0], "t") - derivative(phi[0], "x", 2)};
    });
    return std::make_unique<SpaceTimeProblem>(input, input.mesh.make_space(parameters, 2));
  }

private:
  Input input;
};

} // namespace

GALERKIT_PLUGIN(ForwardBackwardHeat,
                "sigma phi_t - phi_xx = f where sigma changes sign, by space-time Galerkin")

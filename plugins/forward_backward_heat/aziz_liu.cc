// The space-time Galerkin method of Aziz and Liu, "A Galerkin method for the forward-backward heat equation",
// for sigma phi_t - phi_xx = f. Equation numbers are theirs.
#include "method.h"

#include <galerkit/adapt/refinement.h>
#include <galerkit/galerkin/stationary.h>

namespace galerkit::forward_backward {
namespace {

class AzizLiu final : public Method {
public:
  AzizLiu(const Equation &solved, std::shared_ptr<const Space> first_space) : equation(solved) {
    use_space(std::move(first_space));
  }

  void choose(const Choices &choices) {
    use(completed(choices, *system->quadrature));
    require_finite(*system->quadrature, {equation.source});
    bounds = check_hypotheses(c, *system->quadrature);
    Vector trial = u;
    boundary_conditions().impose(trial, 0); // Finds a fault in the data before anything is written.
  }

  void solve() override {
    solve_on_mesh();
    for (size_t cycle = 0; cycle < adaptivity.cycles; ++cycle) {
      use_space(refined(*space, indicators(), adaptivity.share));
      solve_on_mesh();
    }
  }

  Vector solution_on(const std::shared_ptr<const Space> &other) const override {
    AzizLiu same(equation, other);
    same.use(c);
    same.solve();
    return same.u;
  }

  Fields fields() const override {
    const auto field = [&](const char *name, size_t k, bool is_phi) {
      const Formulas exact = exact_phi.empty() ? Formulas() : Formulas{is_phi ? exact_phi[k] : exact_u(k)};
      return std::make_shared<ElementField>(name, space, u, k, exact, 1, is_phi ? scale : Formula(1));
    };
    return {field("phi", 0, true), field("phi_x", 1, true), field("u1", 0, false), field("u2", 1, false)};
  }

  Numbers numbers() const override {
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

  Expression in_unknowns(Expression f) const override {
    const FieldSymbol phi("phi");
    return substitute(f, {{phi->name, scale * u1},
                          {phi.x->name, scale * u2},
                          {phi.y->name, scale * (u1.y + c.lambda * u1)},
                          {phi.xx->name, scale * u2.x},
                          {phi.xy->name, scale * (u2.y + c.lambda * u2)},
                          {phi.yy->name, scale * (u1.yy + c.lambda * (2 * u1.y + c.lambda * u1))}});
  }

  Adaptivity adaptivity;

private:
  // L u - f of (1.3). The mesh's second axis is t, so .y is the time derivative.
  std::array<Expression, 2> residual() const {
    return {c.sigma * u1.y - u2.x + c.lambda * c.sigma * u1 - decay * equation.source, u2 - u1.x};
  }

  // (L u - f, T v) of (3.2).
  Expression weak_form() const {
    const Expression v1 = test_function("u1"), v2 = test_function("u2");
    const auto [first, second] = residual();
    return first * (c.alpha * v1) + second * (c.beta_sigma * v1 + c.alpha * v2);
  }

  void use(const Coefficients &coefficients) {
    c = coefficients;
    // Far from t = 0 the factor would overflow, and a constant in it changes nothing but u1 and u2.
    constexpr double largest_exponent = 30;
    const double start = space->region().lower[1],
                 origin = std::abs(c.lambda * start) > largest_exponent ? start : 0;
    decay = {exp(-c.lambda * (variable("t") - origin)), "Equation/Lambda"};
    scale = {1 / decay, decay.key};
    for (const auto &phi : equation.exact)
      exact_phi = {phi, Formula(derivative(phi, "x"), phi.key)};
  }

  Formula exact_u(size_t k) const { return {decay * exact_phi[k], exact_phi[k].key}; }

  Dirichlet boundary_conditions() const {
    Dirichlet dirichlet(space, 2);
    for (const auto &side : sides)
      if (const auto &phi = equation.on.at(side).value)
        dirichlet.add(0, nodes_with_data(c.sigma, *space, side), {decay * *phi, phi->key});
    return dirichlet;
  }

  void use_space(std::shared_ptr<const Space> next) {
    space = std::move(next);
    // An even number of points keeps clear of cell centres, where sigma often vanishes and beta is singular.
    const size_t gauss_points = (space->degree + 3) / 2 * 2;
    system = std::make_unique<WeakSystem>(Names{"u1", "u2"}, FieldLayout(space, 2), 2 * gauss_points - 1, 1);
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
    const Expression square = first * first + pow(second / (space->region().length(0) / 2), 2);
    return Integrands(*system->quadrature, {cell_size(0) * cell_size(1) * square}, system->names)
        .cell_integrals(system->layout.split(u));
  }

  const Equation &equation;
  Coefficients c;
  const FieldSymbol u1{"u1"}, u2{"u2"};
  Formula decay;
  Formulas exact_phi; // phi and phi_x, if known.
  Numbers bounds;
};

void require_covered(const Equation &equation) {
  const auto refuse = [](const std::string &key, const std::string &what) {
    throw InputError(key,
                     "the method of Aziz and Liu does not cover " + what + "; set Equation/Method = upwind");
  };
  if (equation.kappa.constant() != 1.0)
    refuse(equation.kappa.key, "a Kappa other than 1");
  for (const auto &term : {equation.drift, equation.reaction})
    if (term.constant() != 0.0)
      refuse(term.key, "this term");
  for (const auto &formula : {equation.sigma, equation.source})
    if (formula.depends_on("phi"))
      refuse(formula.key, "a formula in phi");
  for (const auto &[name, side] : equation.on)
    if (!side.value)
      refuse(side.key, "a free wall, or a flux or Robin condition");
}

} // namespace

std::unique_ptr<Method> aziz_liu(const Equation &equation, const Choices &choices,
                                 const Adaptivity &adaptivity, std::shared_ptr<const Space> space) {
  require_covered(equation);
  auto method = std::make_unique<AzizLiu>(equation, std::move(space));
  method->adaptivity = adaptivity;
  method->choose(choices);
  return method;
}

} // namespace galerkit::forward_backward

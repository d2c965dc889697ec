// An upwind space-time method for phi alone, in continuous Q_k. The equation is tested with
//
//   v + d h/(2k) v_t,
//
// where h is the height of the cell and d the sign of sigma at the node of v. The data at the first and last
// time enter weakly, as |sigma| (phi - g) v where the flow comes in.
#include "method.h"

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>
#include <galerkit/galerkin/stationary.h>
#include <galerkit/galerkin/variational_problem.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit::forward_backward {
namespace {

Expression inflow(Expression sigma, const std::string &side) { return side == "bottom" ? sigma : -sigma; }

class Upwind final : public Method {
public:
  Upwind(const Equation &solved, const SolverSettings &settings, std::shared_ptr<const Space> on_space,
         Vector guess)
      : equation(solved), solver(settings) {
    space = std::move(on_space);
    u = std::move(guess);
    make_system(directions());
  }

  // Any directions give a consistent method.
  // Where sigma depends on phi, a few rounds make them those of the solution.
  void solve() override {
    constexpr int last_round = 5; // A node near a sign change may flip for ever.
    for (int round = 0;; ++round) {
      solve_stationary(*system, direct_solver(*space, Digits::may_vary), solver, u);
      Vector found = directions();
      if (round == last_round || !parallel::any(found != system->upwind_directions))
        break;
      make_system(std::move(found));
    }
    if (equation.kappa.depends_on("phi"))
      require_diffusion();
  }

  std::unique_ptr<Method> on(std::shared_ptr<const Space> other) const override {
    return std::make_unique<Upwind>(equation, solver, other, other->interpolate(*space, u));
  }

  Fields fields() const override {
    return {std::make_shared<ElementField>("phi", space, u, 0, equation.exact)};
  }

  void check_data() {
    Formulas given = system->user_formulas;
    std::erase_if(given, [](const Formula &formula) { return formula.depends_on("phi"); });
    require_finite(*system->quadrature, given);
    Vector trial = u;
    system->constrain(trial, 0);
    for (const auto *side : {"bottom", "top"}) {
      const Formula g = equation.on.at(side).value.value_or(Formula());
      const Expression enters = 0 < inflow(substitute(equation.sigma, {{"phi", g}}), side);
      for (const auto &face :
           Quadrature::on_boundary(space, space->mesh->side(side, ""), system->quadrature_degree, 0))
        require_finite(*face, {{select(enters, g, 0), g.key}});
    }
    if (!equation.kappa.depends_on("phi")) {
      require_diffusion();
      for (const auto *wall : {"left", "right"})
        check_wall(wall);
    }
  }

private:
  void make_system(Vector upwind) {
    const FieldSymbol phi("phi"), v = test_function("phi");
    system.emplace(Names{"phi"}, FieldLayout(space, 1),
                   equation.is_nonlinear() ? quadrature_degree(space->degree) : 2 * space->degree + 3, 2);
    system->user_formulas = {equation.sigma, equation.kappa, equation.drift, equation.reaction,
                             equation.source};
    system->add_on_cells(equation.weak_form(phi.y));
    for (const auto *name : {"left", "right"})
      if (const Side &wall = equation.on.at(name); wall.value)
        system->dirichlet.add(0, space->nodes_on(name), *wall.value);
      else if (wall.integrand.constant() != 0.0)
        system->add_on_boundary(space->mesh->side(name, ""), wall.integrand);
    system->test_upwind(std::move(upwind));
    for (const auto *side : {"bottom", "top"}) {
      const Expression weight = inflow(equation.sigma, side),
                       g = equation.on.at(side).value.value_or(Formula());
      system->add_on_boundary(space->mesh->side(side, ""), select(0 < weight, weight * (phi - g), 0) * v);
    }
  }

  Vector at_nodes(Expression f) const {
    Program program({placed_in(space->region(), f)}, {"x", "t", "phi"});
    Vector values(space->size());
    program.run(values.size(),
                std::array<const double *, 3>{space->nodes.x.data(), space->nodes.y.data(), u.data()},
                std::array{values.data()});
    return values;
  }

  // A look to either side gives 0 to a node that only round-off keeps from a sign change.
  Vector directions() const {
    constexpr double round_off = 1e-13;
    const double left = space->region().lower[0], right = space->region().upper[0],
                 nudge = round_off * std::max({right - left, std::abs(left), std::abs(right)});
    Expression sum = 0;
    for (const double shift : {-nudge, nudge}) {
      const Expression beside =
          substitute(equation.sigma, {{"x", min(max(variable("x") + shift, left), right)}});
      sum += select(isfinite(beside), sign(beside), 0);
    }
    return at_nodes(sign(sum));
  }

  void require_diffusion() const {
    const Vector kappa = at_nodes(select(isfinite(equation.kappa), equation.kappa, 0));
    // As shares of the largest kappa. One that depends on phi dips below 0 where phi undershoots.
    constexpr double undershoot = 1e-2, round_off = 1e-12;
    const double allowed =
        (equation.kappa.depends_on("phi") ? undershoot : round_off) * parallel::max(max_norm(kappa));
    parallel::together([&] {
      if (const auto least = std::ranges::min_element(kappa); least != kappa.end() && *least < -allowed)
        throw InputError(equation.kappa.key,
                         fmt::format("this is {:.4g} at {}, and with a negative Kappa the problem is "
                                     "ill-posed; keep it at 0 or above",
                                     *least, space->region().describe(space->nodes[least - kappa.begin()])));
    });
  }

  // Where kappa vanishes with a finite slope, a wall takes a value
  // if and only if the drift enters through it (Fichera).
  void check_wall(const std::string &wall) const {
    constexpr double round_off = 1e-12;
    const Expression slope = derivative(equation.kappa, "x");
    const double largest =
        parallel::max(max_norm(at_nodes(select(isfinite(equation.kappa), equation.kappa, 0))));
    const Expression drift_enters = 0 < (wall == "left" ? 1 : -1) * equation.drift,
                     diffuses = select(equation.kappa > round_off * largest, 1, 1 - isfinite(slope));
    const Vector takes_value = at_nodes(select(diffuses, 1, drift_enters));
    const bool is_degenerate = !parallel::any(
        std::ranges::any_of(space->nodes_on(wall), [&](Index node) { return takes_value[node] != 0; }));
    if (is_degenerate && equation.on.at(wall).value && equation.exact.empty() &&
        !equation.drift.depends_on("phi"))
      warn("degenerate " + wall,
           fmt::format("Kappa vanishes on the {0} wall, so the value there cannot reach the solution, and "
                       "makes a false layer "
                       "that shrinks only slowly with the cells; set Boundary/Dirichlet = {0}: free",
                       wall));
  }

  const Equation &equation;
  const SolverSettings &solver;
};

} // namespace

std::unique_ptr<Method> upwind(const Equation &equation, const Formula &first_guess,
                               const SolverSettings &solver, std::shared_ptr<const Space> space) {
  Vector guess = space->interpolate(first_guess);
  auto method = std::make_unique<Upwind>(equation, solver, std::move(space), std::move(guess));
  method->check_data();
  return method;
}

} // namespace galerkit::forward_backward

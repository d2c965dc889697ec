// The library's upwind method for phi alone, and the checks of this equation's coefficients.
#include "method.h"

#include <galerkit/base/parallel.h>
#include <galerkit/space_time/data_in_time.h>
#include <galerkit/space_time/upwind_solve.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit::forward_backward {
namespace {

SpaceTimeForm form_of(const Equation &equation, const Space &space) {
  SpaceTimeForm form{.weak = {}, .flows = {{equation.sigma}}, .is_nonlinear = equation.is_nonlinear()};
  VariationalProblem &weak = form.weak;
  weak.mesh = space.mesh;
  weak.unknowns = {{"phi", space.degree}};
  weak.shown = {{"phi", 0, 1, equation.exact}};
  weak.user_formulas = {equation.sigma, equation.kappa, equation.drift, equation.reaction, equation.source};
  weak.integrand = equation.weak_form();
  for (const auto *name : {"left", "right"})
    if (const Side &wall = equation.on.at(name); wall.value)
      weak.boundary_values.push_back({0, space.mesh->side(name, ""), *wall.value});
    else if (wall.integrand.constant() != 0.0)
      weak.boundary_integrals.push_back({space.mesh->side(name, ""), wall.integrand});
  form.flows[0].data = {equation.on.at("bottom").value, equation.on.at("top").value};
  return form;
}

class Upwind final : public Method {
public:
  Upwind(const Equation &solved, const SolverSettings &settings, std::shared_ptr<const Space> on_space,
         Vector guess)
      : equation(solved), solver(settings), form(form_of(equation, *on_space)) {
    space = std::move(on_space);
    u = std::move(guess);
    system = upwind_system(form, space);
  }

  void solve() override {
    solve_upwind(form, *system, solver, u, Start::rough);
    if (equation.kappa.depends_on("phi"))
      require_diffusion();
  }

  Vector solution_on(const std::shared_ptr<const Space> &other) const override {
    return solved_on(other, form, *system, solver, u, Start::near);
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
    require_finite_inflow(form, *system);
    if (!equation.kappa.depends_on("phi")) {
      require_diffusion();
      for (const auto *wall : {"left", "right"})
        check_wall(wall);
    }
  }

private:
  Vector at_nodes(Expression f) const { return galerkit::at_nodes(f, *system, u); }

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
  const SpaceTimeForm form;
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

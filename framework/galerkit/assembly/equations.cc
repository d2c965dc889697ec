#include <galerkit/assembly/equations.h>

namespace galerkit {

FormEquations::FormEquations(Quadrature &used, std::unique_ptr<Form> weak_form, size_t field_count,
                             Dirichlet conditions, std::unique_ptr<LinearSolver> linear_solver)
    : quadrature(used), form(std::move(weak_form)), fields(field_count), dirichlet(std::move(conditions)),
      solver(std::move(linear_solver)) {}

void FormEquations::linearize(const Levels &levels) {
  BlockMatrix jacobian(*quadrature.space, fields);
  assemble_jacobian(quadrature, *form, levels, jacobian);
  jacobian.fix(dirichlet);
  regularity.emplace(jacobian);
  solver->factor(std::move(jacobian));
}

void FormEquations::correction(const Levels &levels, View update) {
  assemble_residual(quadrature, *form, levels, update);
  dirichlet.clear_fixed(update);
  solver->solve(update);
  dirichlet.clear_fixed(update);
  quadrature.space->distribute(update);
}

void solve_stationary(Equations &equations, const SolverSettings &settings, Vector &solution, size_t fields) {
  struct Stationary final : NonlinearSystem {
    explicit Stationary(Equations &given) : equations(given) {}
    void linearize(ConstView z) override { equations.linearize({z, z}); }
    void correction(ConstView z, View update) override { equations.correction({z, z}, update); }
    void diagnose(std::optional<ConstView> not_finite_at) override {
      equations.require_regular();
      if (not_finite_at)
        equations.require_in_range(*not_finite_at, 0);
    }
    Equations &equations;
  } system(equations);
  equations.constrain(solution, 0);
  std::vector<Part> parts;
  for (size_t field = 0; field < fields; ++field)
    parts.push_back({field * solution.size() / fields, solution.size() / fields});
  Newton(settings, equations.slow_ratio(), parts).solve(system, solution);
}

} // namespace galerkit

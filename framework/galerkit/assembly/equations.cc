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
  solver->factor(std::move(jacobian));
}

void FormEquations::correction(const Levels &levels, View update) {
  assemble_residual(quadrature, *form, levels, update);
  dirichlet.clear_fixed(update);
  solver->solve(update);
  dirichlet.clear_fixed(update);
  quadrature.space->distribute(update);
}

void solve_stationary(Equations &equations, const SolverSettings &settings, Vector &solution) {
  struct Stationary final : NonlinearSystem {
    explicit Stationary(Equations &given) : equations(given) {}
    void linearize(ConstView z) override { equations.linearize({z, z}); }
    void correction(ConstView z, View update) override { equations.correction({z, z}, update); }
    Equations &equations;
  } system(equations);
  equations.constrain(solution, 0);
  Newton(settings, equations.slow_ratio()).solve(system, solution, solution.size());
}

} // namespace galerkit

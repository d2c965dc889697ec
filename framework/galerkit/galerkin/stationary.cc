#include <galerkit/galerkin/stationary.h>

#include <galerkit/base/parallel.h>
#include <galerkit/fast/fast_paths.h>
#include <galerkit/formula/notation.h>
#include <galerkit/galerkin/resonance.h>
#include <galerkit/steady/solve_at_rest.h>

#include <numeric>

namespace galerkit {
namespace {

// The guess plus the harmonic function that gives it the boundary values.
Vector with_boundary_values_spread(WeakSystem &system, const Vector &guess) {
  WeakSystem laplace(system.names, system.layout, system.quadrature);
  Expression integrand = 0;
  for (size_t f = 0; f < system.names.size(); ++f) {
    const FieldSymbol u(system.names[f]), v = test_function(system.names[f]);
    bool has_value = false;
    for (size_t node = 0; node < system.layout.space(f).size(); ++node)
      has_value =
          has_value || (system.dirichlet.fixed_nodes(f)[node] && !system.layout.space(f).is_slope[node]);
    integrand += parallel::any(has_value) ? dot_gradients(u, v) : u * v;
  }
  laplace.add_on_cells(integrand);
  laplace.dirichlet = system.dirichlet;
  SchemeEquations equations(laplace, SolverChoice(LinearChoice::automatic).make(system.layout));
  Vector spread = guess, mismatch, update(guess.size());
  system.dirichlet.impose(spread, 0);
  add_scaled(mismatch = spread, -1, guess);
  equations.linearize({mismatch, mismatch});
  equations.correction({mismatch, mismatch}, update);
  add_scaled(spread, -1, update);
  return spread;
}

} // namespace

SteadyAids steady_aids_for(WeakSystem &system, ConstView guess) {
  SteadyAids aids;
  aids.fast_path = fast_path_for(system, guess);
  aids.with_boundary_values_spread = [&system](const Vector &values) {
    return with_boundary_values_spread(system, values);
  };
  aids.review = [&system](SchemeEquations &equations, const Vector &solution) {
    warn_if_nearly_singular(system, equations, solution);
  };
  return aids;
}

void solve_for_fields(WeakSystem &system, const std::vector<size_t> &fields, Vector &values) {
  const FieldLayout &layout = system.layout;
  Dirichlet kept = system.dirichlet;
  for (size_t f = 0; f < layout.fields(); ++f)
    if (std::ranges::count(fields, f) == 0) {
      std::vector<Index> all(layout.space(f).owned_and_ghosts);
      std::iota(all.begin(), all.end(), 0);
      kept.add(f, all, Formula());
    }
  const Instant start{0, values, {}, values, values};
  BlockMatrix matrix = system.jacobian(start, {.of_u = 1});
  matrix.fix(kept);
  const auto solver = SolverChoice(LinearChoice::direct).make(layout);
  solver->factor(std::move(matrix));
  Vector update(values.size());
  system.residual(start, update);
  kept.clear_fixed(update);
  solver->solve(update);
  kept.clear_fixed(update);
  layout.distribute(update);
  add_scaled(values, -1, update);
}

void solve_stationary(WeakSystem &system, std::unique_ptr<LinearSolver> solver,
                      const SolverSettings &settings, Vector &values) {
  solve_at_rest(system, std::move(solver), settings, steady_aids_for(system, values), values);
}

} // namespace galerkit

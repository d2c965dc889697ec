#include <galerkit/weak_form/stationary.h>

#include <galerkit/assembly/pole_watch.h>
#include <galerkit/base/parallel.h>
#include <galerkit/fast/fast_paths.h>
#include <galerkit/formula/notation.h>
#include <galerkit/weak_form/resonance.h>

namespace galerkit {
namespace {

// Boundary values that are simply put into a guess make its gradient huge along the boundary. The equations
// linearized at the guess spread them over the domain.
Vector lifted(Equations &equations, const Vector &guess) {
  Vector result = guess, nudged = guess, at_guess(guess.size()), at_nudged(guess.size());
  equations.constrain(result, 0);
  constexpr double nudge = 1e-6;
  add_scaled(nudged, nudge, result);
  add_scaled(nudged, -nudge, guess);
  equations.linearize({guess, guess});
  equations.correction({guess, guess}, at_guess);
  equations.correction({nudged, nudged}, at_nudged);
  add_scaled(result, 1 / nudge - 1, at_guess);
  add_scaled(result, -1 / nudge, at_nudged);
  return result;
}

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
  SchemeEquations equations(laplace, linear_solver(system.layout, LinearChoice::automatic));
  Vector spread = guess, mismatch, update(guess.size());
  system.dirichlet.impose(spread, 0);
  add_scaled(mismatch = spread, -1, guess);
  equations.linearize({mismatch, mismatch});
  equations.correction({mismatch, mismatch}, update);
  add_scaled(spread, -1, update);
  return spread;
}

bool is_linear(const WeakSystem &system) {
  return !system.integrals.empty() && std::ranges::all_of(system.integrals, [](const auto &integral) {
    std::map<std::string, double> degrees;
    for (const auto &jet : jet_variables(integral.integrand))
      degrees[jet.name()] = jet.function.starts_with("test_") ? 0 : 1;
    return polynomial_degree(integral.integrand, degrees).value_or(infinity) <= 1;
  });
}

class Attempts {
public:
  Attempts(WeakSystem &of_system, SchemeEquations &solved, const SolverSettings &given, Vector first_guess)
      : system(of_system), equations(solved), settings(given), poles(system), guess(std::move(first_guess)) {
    if (!poles.is_on() || system.dirichlet.empty())
      return;
    // The boundary values tell the side of a pole better than a guess does.
    Vector spread = with_boundary_values_spread(system, guess);
    poles.start_at({guess});
    if (std::isfinite(poles.first_pole({guess}, {spread})))
      guess = std::move(spread);
  }

  Vector solution() {
    return poles.preferring_side_of({guess}, [&] { return first_that_converges(); });
  }

private:
  Vector first_that_converges() {
    const bool has_boundary_values = !system.dirichlet.empty();
    const auto as_given = [&] { return guess; };
    const auto lift = [&] { return has_boundary_values ? lifted(equations, guess) : guess; };
    const auto spread = [&] { return with_boundary_values_spread(system, guess); };
    failure = nullptr;
    if (converges(as_given, false) || (has_boundary_values && converges(lift, false)) ||
        converges(lift, true) || (has_boundary_values && converges(spread, false)))
      return values;
    std::rethrow_exception(failure);
  }

  // The first failure is the one to report.
  bool converges(const std::function<Vector()> &start, bool takes_full_steps) {
    SolverSettings own = settings;
    own.takes_full_steps = takes_full_steps;
    try {
      values = start();
      poles.start_at({guess});
      solve_stationary(equations, own, values, system.parts(), &poles);
      if (std::isfinite(poles.first_pole({guess}, {values}))) // The start may have been beyond it already.
        poles.require_none_met();
      return true;
    } catch (const SingularError &error) {
      if (is_linear(system))
        throw;
      if (!failure)
        failure = std::make_exception_ptr(error.or_else(
            "give a first guess in Equation/Initial at which the equation does not degenerate"));
    } catch (const ComputationError &) {
      failure = failure ? failure : std::current_exception();
    }
    return false;
  }

  WeakSystem &system;
  SchemeEquations &equations;
  const SolverSettings &settings;
  PoleWatch poles;
  Vector guess, values;
  std::exception_ptr failure;
};

} // namespace

void solve_stationary(WeakSystem &system, std::unique_ptr<LinearSolver> solver,
                      const SolverSettings &settings, Vector &values) {
  if (size_t iterations = 0;
      fast_path_for(system, values)->solve({values, values}, values, settings, iterations))
    return;
  SchemeEquations equations(system, std::move(solver));
  values = Attempts(system, equations, settings, values).solution();
  equations.require_regular();
  system.require_compatible(values, 0);
  warn_if_nearly_singular(system, equations, values);
}

} // namespace galerkit

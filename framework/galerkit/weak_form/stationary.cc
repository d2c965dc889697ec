#include <galerkit/weak_form/stationary.h>

#include <galerkit/fast/fast_paths.h>
#include <galerkit/time/scheme_equations.h>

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

} // namespace

void solve_stationary(WeakSystem &system, std::unique_ptr<LinearSolver> solver,
                      const SolverSettings &settings, Vector &values) {
  if (size_t iterations = 0;
      fast_path_for(system, values)->solve({values, values}, values, settings, iterations))
    return;
  SchemeEquations equations(system, std::move(solver));
  const Vector guess = values;
  std::exception_ptr first_failure;
  const auto solves = [&](bool lifts, bool takes_full_steps) {
    SolverSettings own = settings;
    own.takes_full_steps = takes_full_steps;
    try {
      values = lifts && !system.dirichlet.empty() ? lifted(equations, guess) : guess;
      solve_stationary(equations, own, values, parts_of(system.layout));
      return true;
    } catch (const ComputationError &) {
      first_failure = first_failure ? first_failure : std::current_exception();
      return false;
    }
  };
  if (!solves(false, false) && (system.dirichlet.empty() || !solves(true, false)) && !solves(true, true))
    std::rethrow_exception(first_failure);
  equations.require_regular();
  system.require_compatible(values, 0);
}

} // namespace galerkit

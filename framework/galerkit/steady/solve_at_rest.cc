#include <galerkit/steady/solve_at_rest.h>

#include <galerkit/base/solvers_used.h>
#include <galerkit/steady/conserved_norm.h>
#include <galerkit/system/compatibility.h>
#include <galerkit/system/pole_watch.h>

#include <cmath>

namespace galerkit {
namespace {

// Boundary values that are simply put into a guess make its gradient huge along the boundary. The equations
// linearized at the guess spread them over the domain.
Vector lifted(StepEquations &equations, const Vector &guess) {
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

class Attempts {
public:
  Attempts(DiscreteSystem &of_system, SchemeEquations &solved, const SolverSettings &given,
           const SteadyAids &offered, Vector first_guess)
      : system(of_system), equations(solved), settings(given), aids(offered), poles(system),
        guess(std::move(first_guess)) {
    if (!poles.is_on() || !can_spread())
      return;
    // The boundary values tell the side of a pole better than a guess does.
    Vector spread = aids.with_boundary_values_spread(guess);
    poles.start_at({guess});
    if (std::isfinite(poles.first_pole({guess}, {spread})))
      guess = std::move(spread);
  }

  Vector solution() {
    return poles.preferring_side_of({guess}, [&] { return first_that_converges(); });
  }

private:
  bool can_spread() const { return !system.dirichlet.empty() && aids.with_boundary_values_spread; }

  Vector first_that_converges() {
    const bool has_boundary_values = !system.dirichlet.empty();
    const auto as_given = [&] { return guess; };
    const auto lift = [&] { return has_boundary_values ? lifted(equations, guess) : guess; };
    const auto spread = [&] { return aids.with_boundary_values_spread(guess); };
    failure = nullptr;
    if (converges(as_given, false) || (has_boundary_values && converges(lift, false)) ||
        converges(lift, true) || (can_spread() && converges(spread, false)))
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
      solve_stationary(equations, own, values, aids.measured.empty() ? system.parts() : aids.measured,
                       &poles);
      if (std::isfinite(poles.first_pole({guess}, {values}))) // The start may have been beyond it already.
        poles.require_none_met();
      return true;
    } catch (const SingularError &error) {
      if (system.is_linear())
        throw;
      if (!failure)
        failure = std::make_exception_ptr(
            error.or_else("give a first guess in " +
                          (system.layout.space(0).region().is_space_time() ? first_guess_key : initial_key) +
                          " at which the equation does not degenerate"));
    } catch (const ComputationError &) {
      failure = failure ? failure : std::current_exception();
    }
    return false;
  }

  DiscreteSystem &system;
  SchemeEquations &equations;
  const SolverSettings &settings;
  const SteadyAids &aids;
  PoleWatch poles;
  Vector guess, values;
  std::exception_ptr failure;
};

} // namespace

void solve_at_rest(DiscreteSystem &system, std::unique_ptr<LinearSolver> solver,
                   const SolverSettings &settings, const SteadyAids &aids, Vector &values) {
  if (aids.solve)
    return aids.solve(values);
  if (aids.equations)
    return solve_stationary(*aids.equations, settings, values, parts_of(system.layout));
  if (size_t iterations = 0;
      aids.fast_path && aids.fast_path->solve({values, values}, values, settings, iterations)) {
    solvers_used().fast_path = aids.fast_path->name();
    return;
  }
  SchemeEquations equations(system, std::move(solver));
  equations.may_be_singular = has_free_phase(system, values);
  values = Attempts(system, equations, settings, aids, values).solution();
  equations.require_regular();
  require_compatible(system, values, 0);
  if (aids.review)
    aids.review(equations, values);
}

} // namespace galerkit

#include <galerkit/space_time/upwind_solve.h>

#include <galerkit/galerkin/stationary.h>
#include <galerkit/space_time/periodic_masses.h>
#include <galerkit/space_time/relaxation.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// Any directions give a consistent method. Where they depend on the fields, a few rounds make them those of
// the solution.
void solve_in_rounds(const SpaceTimeForm &form, WeakSystem &system, const SolverSettings &settings,
                     Vector &values) {
  constexpr int last_round = 5; // A node near a sign change may flip for ever.
  Vector solution = values;
  set_directions(form, system, solution);
  for (int round = 0; round == 0 || (round <= last_round && set_directions(form, system, solution)); ++round)
    solve_stationary(system, direct_solver(system.layout.space(0), Digits::may_vary), settings, solution);
  values = std::move(solution);
}

// Most factorizations are then of a small matrix.
bool starts_from_lower_degree(const SpaceTimeForm &form, const WeakSystem &system,
                              const SolverSettings &settings, Vector &values) {
  constexpr size_t many_unknowns = 40'000;
  const Space &space = system.layout.space(0);
  if (space.degree < 3 || system.layout.unknowns() < many_unknowns)
    return false;
  const auto lower = std::make_shared<Space>(space.mesh, Element::lagrange, (space.degree + 1) / 2);
  try {
    values = on_other_space({lower, system.names.size()},
                            solved_on(lower, form, system, settings, values, Start::rough), space);
  } catch (const ComputationError &) {
    return false; // That degree may be too low for the problem.
  }
  return true;
}

} // namespace

void solve_upwind(const SpaceTimeForm &form, WeakSystem &system, const SolverSettings &settings,
                  Vector &values, Start start) {
  if (form.is_nonlinear && start == Start::rough && starts_from_lower_degree(form, system, settings, values))
    start = Start::near;
  hold_periodic_masses(form, system, values);
  if (!form.is_nonlinear || start == Start::near)
    return solve_in_rounds(form, system, settings, values);
  std::string failure;
  try {
    if (!form.weak.mesh->periodic[1])
      return solve_in_rounds(form, system, settings, values);
  } catch (const ComputationError &error) {
    failure = error.what();
  }
  try {
    Vector relaxed = values;
    relax(form, system, relaxed);
    solve_in_rounds(form, system, settings, relaxed);
    values = std::move(relaxed);
  } catch (const ComputationError &error) {
    if (failure.empty() && dynamic_cast<const SingularError *>(&error) != nullptr)
      throw;
    throw ExplainedError(fmt::format(
        "no solution was found. Try a finer mesh{}, set Equation/First guess, or come from an easier problem "
        "with 'study --continue'. The iteration ended so: {}",
        failure.empty() ? " or a run in time" : " or a shorter interval of time",
        failure.empty() ? error.what() : failure));
  }
}

Vector solved_on(const std::shared_ptr<const Space> &space, const SpaceTimeForm &form,
                 const WeakSystem &system, const SolverSettings &settings, ConstView values, Start start) {
  Vector solution = on_other_space(system.layout, values, *space);
  solve_upwind(form, *upwind_system(form, space), settings, solution, start);
  return solution;
}

} // namespace galerkit

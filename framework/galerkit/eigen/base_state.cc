#include <galerkit/eigen/base_state.h>

#include <galerkit/base/parallel.h>
#include <galerkit/eigen/pencil.h>
#include <galerkit/steady/steady_state.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Each row is then round-off of its terms.
bool solves_exactly(DiscreteSystem &system, const Vector &values) {
  constexpr double round_off = 1e-14;
  const Instant at{0, values, {}, values, values};
  Vector residual(values.size()), terms(values.size());
  system.residual(at, residual);
  if (parallel::max(max_norm(residual)) == 0)
    return true;
  system.jacobian(at, {.of_u = 1}).for_each([&](size_t row, size_t column, double value) {
    terms[row] += std::abs(value * values[column]);
  });
  system.layout.collect(terms);
  return !parallel::any(!std::ranges::equal(
      residual, terms, [](double sum, double size) { return std::abs(sum) <= round_off * size; }));
}

// The largest change of a shown field that has a rate, as a share of the largest such field.
double share_changed(const DiscreteSystem &system, ConstView change, ConstView values) {
  double changed = 0, size = 0;
  for (const size_t f : system.shown())
    if (system.structure.field_has_rate[f]) {
      changed = std::max(changed, parallel::max(max_norm(system.layout.field(change, f))));
      size = std::max(size, parallel::max(max_norm(system.layout.field(values, f))));
    }
  return changed / size;
}

// A formula solves the discrete equations only up to the error of the mesh. Long implicit steps remove that
// error. Unlike Newton's method, they do not move along a symmetry.
std::optional<Vector> settled_nearby(DiscreteSystem &system, LinearChoice choice, const Vector &guess) {
  constexpr size_t modes = 8, most_steps = 10;
  constexpr double slow = 1e-3; // The rate of the steps, as a share of those of the modes.
  constexpr double nearby = 1e-2, settled = 1e-6;
  double rate = 0;
  for (const auto &pair : Pencil::of_stability(system, guess, choice).nearest(0, modes).pairs)
    rate = std::max(rate, slow * std::abs(pair.value));
  Vector values = guess, update(guess.size());
  for (size_t step = 0; step < most_steps; ++step) {
    const Instant at{0, values, {}, values, values};
    BlockMatrix matrix = system.jacobian(at, {.of_u = 1});
    matrix.add(0, 0, Vector(matrix.fields(), rate), system.mass_matrix(at));
    matrix.fix(system.dirichlet);
    const auto solver = factoring_solver(system, choice);
    solver->factor(std::move(matrix));
    system.residual(at, update);
    solver->solve(update);
    system.dirichlet.clear_fixed(update);
    system.layout.distribute(update);
    add_scaled(values, -1, update);
    Vector moved = values;
    add_scaled(moved, -1, guess);
    if (!(share_changed(system, moved, guess) < nearby))
      return {};
    if (step > 0 && share_changed(system, update, guess) < settled)
      return values;
  }
  return {};
}

} // namespace

void find_base_state(MethodOnMesh &method, const MethodSettings &settings, Vector &values) {
  DiscreteSystem &system = method.system();
  Vector guess = values;
  system.constrain(guess, 0);
  if (solves_exactly(system, guess)) {
    values = guess;
    return;
  }
  SolverChoice solvers(settings.linear_choice, Digits::may_vary);
  try {
    solve_steady_state(method, solvers, settings.solver, values);
    review_steady_state(method, settings.linear_choice, values);
  } catch (const std::runtime_error &) {
    std::optional<Vector> found;
    try {
      found = settled_nearby(system, settings.linear_choice, guess);
    } catch (const ComputationError &) { // The first failure is the one to report.
    }
    if (!found)
      throw;
    values = *found;
  }
}

} // namespace galerkit

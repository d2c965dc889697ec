#include <galerkit/algebra/newton.h>

#include <galerkit/base/parallel.h>

#include <fmt/core.h>

#include <cmath>

namespace galerkit {
namespace {

// Updates that stall above this share of the solution are a failure, not round-off.
constexpr double largest_noise = 1e-8;

} // namespace

void SolverSettings::declare(Parameters &parameters) {
  parameters
      .add("Solver/Tolerance", tolerance, real(0),
           "The nonlinear iteration ends when the maximum norm of the update is below this. 0 goes on to "
           "round-off.")
      .by_default("0");
  parameters
      .add("Solver/Max iterations", max_iterations, integer(1, 100'000),
           "A solve fails after this many iterations.")
      .by_default("50");
}

bool Newton::converged(double size, double ratio, double scale, bool is_newton, bool exact_jacobian) {
  const double unit = settings.round_off * scale;
  // An old Jacobian that is too stiff gives small updates too, so it must be seen to contract.
  if (settings.tolerance > 0)
    return size <= settings.tolerance &&
           (is_newton || exact_jacobian || (ratio > 0 && ratio < 0.5) || size <= 64 * unit);
  if (size <= 2 * unit || (ratio > 0 && ratio < 0.5 && size * ratio <= unit / 16))
    return true;
  if (ratio < 0.5 || size > largest_noise * scale)
    return false;
  // This close to the solution, only round-off can keep a new Jacobian from halving the update.
  if (exact_jacobian)
    noise = std::max(noise, size / scale);
  return size <= std::max(64 * unit, 4 * noise * scale);
}

void Newton::solve(NonlinearSystem &system, View z, size_t measured) {
  update.resize(z.size());
  last_update.resize(z.size());
  const auto norm = [&](ConstView values) { return parallel::max(max_norm(values.first(measured))); };
  double scale = std::max(norm(z), smallest_scale), previous = infinity, size = infinity, damping = 1;
  bool last_was_newton = false, jacobian_is_near = false;
  for (size_t count = 0; count < settings.max_iterations; ++count) {
    const bool is_newton = !has_jacobian;
    if (is_newton) {
      system.linearize(z);
      has_jacobian = true;
    }
    system.correction(z, update);
    ++iterations;
    size = norm(update);
    if (std::isinf(size) && std::isinf(previous)) {
      has_jacobian = false;
      if (is_newton)
        break;
      continue;
    }
    const bool worse = std::isinf(size) || (!is_newton && size > previous && size > largest_noise * scale);
    if (worse && last_was_newton) {
      damping /= 2;
      if (damping < 1e-3)
        break;
      add_scaled(z, damping, last_update);
      continue;
    }
    if (worse || damping < 1) {
      // Start afresh: from before an update by an old Jacobian, or from where damping has led.
      if (worse)
        add_scaled(z, 1, last_update);
      has_jacobian = false;
      previous = infinity;
      damping = 1;
      continue;
    }
    add_scaled(z, -1, update);
    if (size > 1e-3 * scale)
      scale = std::max(scale, norm(z));
    const double ratio = is_newton ? 0 : size / previous;
    if (converged(size, ratio, scale, is_newton, jacobian_is_near))
      return;
    if (is_newton)
      jacobian_is_near = size < 1e-6 * scale;
    has_jacobian =
        ratio <= slow_ratio || size <= std::max(64 * machine_epsilon, 4 * noise) * scale || jacobian_is_near;
    last_was_newton = is_newton;
    previous = size;
    update.swap(last_update);
  }
  has_jacobian = false;
  if (std::isinf(size))
    throw ComputationError("the nonlinear iteration did not converge: it met values that are not finite, so "
                           "the solution may have blown up or left the range of a formula");
  throw ComputationError(fmt::format("the nonlinear iteration did not converge within Solver/Max iterations "
                                     "= {}: its last update was {:.3g} on a solution of size {:.3g}{}",
                                     settings.max_iterations, size, scale,
                                     settings.tolerance > 0 && size < largest_noise * scale
                                         ? ", so Solver/Tolerance may be below round-off"
                                         : ""));
}

void Newton::exchange(State &state) {
  size_t kept = has_jacobian ? 1 : 0;
  state("newton.has_jacobian", kept);
  state("newton.noise", noise);
  state("newton.iterations", iterations);
  has_jacobian = kept == 1;
}

} // namespace galerkit

// Newton's method with a Jacobian that is kept while it serves, damping, and a test for round-off.
#pragma once

#include <galerkit/plugin/parameters.h>
#include <galerkit/plugin/state.h>

namespace galerkit {

/// A solution below this size counts as this large, since round-off stops shrinking near underflow.
constexpr double smallest_scale = 1e-280;

struct SolverSettings {
  void declare(Parameters &parameters);
  double tolerance = 0; ///< On the maximum norm of the update. 0 asks for round-off.
  size_t max_iterations = 50;
  double round_off = machine_epsilon; ///< As a share of the solution. Not a key.
};

class NonlinearSystem {
public:
  virtual ~NonlinearSystem() = default;
  /// Makes and factors the Jacobian at z.
  virtual void linearize(ConstView z) = 0;
  /// update = Jacobian^-1 residual(z), with the Jacobian made last.
  virtual void correction(ConstView z, View update) = 0;
};

class Newton {
public:
  /// The Jacobian is made anew when an update is more than `slow` times the one before.
  Newton(const SolverSettings &given, double slow) : settings(given), slow_ratio(slow) {}

  /// Improves z until the update of its first `measured` entries is small. Otherwise throws a
  /// ComputationError, and leaves z in no useful state.
  void solve(NonlinearSystem &system, View z, size_t measured);

  void exchange(State &state);

  const SolverSettings settings;
  bool has_jacobian = false;
  size_t iterations = 0; ///< In all solves so far.

private:
  bool converged(double size, double ratio, double scale, bool is_newton, bool exact_jacobian);

  double slow_ratio;
  double noise = 0; // The relative size at which updates were seen to stall.
  Vector update, last_update;
};

} // namespace galerkit

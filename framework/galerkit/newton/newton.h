// Newton's method with a Jacobian that is kept while it serves, a line search, and a test for round-off.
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
  /// Updates that stall below this share are round-off. Above it, that is measured. Not a key.
  double largest_noise = 1e-8;
  bool takes_full_steps = false; ///< Cuts a step only where it ends outside a formula's range. Not a key.
};

class NonlinearSystem {
public:
  virtual ~NonlinearSystem() = default;
  /// Makes and factors the Jacobian at z.
  virtual void linearize(ConstView z) = 0;
  /// False if the Jacobian made last is a cheaper approximation. Asked again in one solve, linearize() must
  /// then make the true one.
  virtual bool has_true_jacobian() const { return true; }
  /// update = Jacobian^-1 residual(z), with the Jacobian made last.
  virtual void correction(ConstView z, View update) = 0;
  /// The share of the way from z to z - update that may be gone. Less than 1 if a pole lies between them.
  virtual double allowed_share(ConstView /*z*/, ConstView /*update*/) { return 1; }
  /// Throws a SingularError if the Jacobian made last is singular.
  virtual void require_regular() {}
  /// Called before a failure is reported, to throw an error that names the cause if one can be found.
  /// `not_finite_at` is the last z whose correction was not finite, if there was one.
  virtual void diagnose(std::optional<ConstView> /*not_finite_at*/) {}
};

/// The unknowns of one field.
struct Part {
  size_t first, count;
  bool is_hidden = false; ///< From the user, so that it may be all round-off, as u_xx is where u is linear.
};

class Newton {
public:
  /// Convergence is judged by the `measured` parts. The Jacobian is made anew when an update is more than
  /// `slow` times the one before.
  Newton(const SolverSettings &given, double slow, std::vector<Part> measured);

  /// Improves z until its update is small.
  /// Otherwise throws a ComputationError, and leaves z in no useful state.
  void solve(NonlinearSystem &system, View z);

  /// If the last solve left much of it. This is no part of solve(), since a solve may be a mere trial.
  void warn_of_round_off() const;

  /// Drops the Jacobian and what was learnt with it, as when the step changes.
  void forget();
  void exchange(State &state);

  const SolverSettings settings;
  bool has_jacobian = false;
  size_t iterations = 0; ///< In all solves so far.

private:
  class Iteration;

  double slow_ratio;
  std::vector<Part> parts;
  // Round-off in an update, as a share of the solution: where it was seen to stall,
  // and measured in each part.
  double noise = 0;
  Vector part_noise;
  Vector peaks;              // The largest that each part has been at the start of a solve.
  double round_off_left = 0; // By the last solve, as a share of a field; 0 if it is not noticeable.
  Vector update, last_update;
};

} // namespace galerkit

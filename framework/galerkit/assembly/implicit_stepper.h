// Takes implicit time steps: guesses, solves, and keeps the Jacobian from one step to the next.
#pragma once

#include <galerkit/assembly/equations.h>
#include <galerkit/assembly/extrapolation.h>

namespace galerkit {

/// A quicker way to solve a step's equations, which may fail where Newton's method does not.
class Shortcut {
public:
  virtual ~Shortcut() = default;
  /// Turns the guess `now` into the solution and counts its iterations, or leaves it and gives false.
  virtual bool solve(const Levels &levels, View now, const SolverSettings &settings, size_t &iterations) = 0;
};

class ImplicitStepper final : private NonlinearSystem {
public:
  /// The `measured` parts lead the unknowns and are the solution proper; convergence is judged by them.
  ImplicitStepper(std::unique_ptr<Equations> step_equations, const SolverSettings &settings, Vector initial,
                  const std::vector<Part> &measured);

  const Vector &solution() const { return now; }
  size_t iterations() const { return newton.iterations; }

  /// After a failure the solution is as before.
  void advance(double time, double step);
  void exchange(State &state);

  Shortcut *shortcut = nullptr; ///< Tried first, if set.

private:
  // Where the Jacobian was made. A resumed run makes it there again, and so repeats every digit.
  struct Linearization {
    Vector now, old;
    double time = 0, step = 0;
    bool operator==(const Linearization &) const = default;
  };

  void linearize(ConstView z) override;
  void correction(ConstView z, View update) override;
  void diagnose(std::optional<ConstView> not_finite_at) override;
  void solve();

  std::unique_ptr<Equations> equations;
  Newton newton;
  Extrapolation extrapolation;
  Vector now, old;
  size_t primary;
  Levels levels;
  Linearization point;
  bool is_factored = false;
};

} // namespace galerkit

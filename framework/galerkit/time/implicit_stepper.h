// Takes implicit time steps: guesses, solves, and keeps the Jacobian from one step to the next.
#pragma once

#include <galerkit/time/extrapolation.h>
#include <galerkit/time/fast_path.h>

namespace galerkit {

class ImplicitStepper final : private NonlinearSystem {
public:
  /// The `measured` parts lead the solution and are what counts of it; convergence is judged by them.
  ImplicitStepper(std::unique_ptr<StepEquations> step_equations, const SolverSettings &settings,
                  Vector initial, const std::vector<Part> &measured);

  const Vector &solution() const { return now; }
  size_t iterations() const { return newton.iterations; }

  /// After a failure the solution is as before.
  void advance(double time, double step);
  /// For each measured part. See AdvancingProblem.
  Vector top_coefficients() const;
  /// Goes on from other values, with the Jacobian that it has.
  void replace_solution(const Vector &other) { now = other; }
  View values_to_mend() { return now; }
  void forget_earlier_steps();
  /// Throws a SingularError if the last step's Jacobian is singular.
  void require_regular() override { equations->require_regular(); }
  /// Of round-off and of poles, after a step that is kept.
  void warn_of_doubts() const;
  void exchange(State &state);
  static bool has_solution(const State &state) { return state.arrays.contains("solution"); }
  static const Vector &solution_in(const State &state) { return state.arrays.at("solution"); }
  /// Puts another solution into a state, and drops all that steppers have learnt about the old one.
  static void keep_only_solution(State &state, Vector solution);

  FastPath *fast_path = nullptr; ///< Tried first, if set.
  PoleWatch *poles = nullptr;    ///< If set, a step that would pass a pole fails.

private:
  // Where the Jacobian was made. A resumed run makes it there again, and so repeats every digit.
  struct Linearization {
    Vector now, old;
    double time = 0, step = 0;
    size_t is_rough = 0;
    bool operator==(const Linearization &) const = default;
  };

  void linearize(ConstView z) override;
  void correction(ConstView z, View update) override;
  double allowed_share(ConstView z, ConstView update) override;
  void diagnose(std::optional<ConstView> not_finite_at) override;
  bool has_true_jacobian() const override { return point.is_rough == 0; }
  void solve();
  /// Each solves for the stages, from the guess in them, and sets the solution.
  void take_step(bool has_second_try);
  void take_watched_step(bool has_second_try);
  void take_step_among_poles(bool has_second_try);
  bool watches_poles() const;
  /// Whether one lies between the old solution and a stage.
  bool has_passed_pole();
  const Vector &at_start() const { return start.empty() ? old : start; }

  std::unique_ptr<StepEquations> equations;
  Vector stage_times;
  std::vector<Part> parts;
  Newton newton;
  // The other unknowns need only a rough guess, but they need one:
  // a linear solve is wrong by a share of its largest part.
  static constexpr size_t order_of_close_guess = 8, order_of_rough_guess = 2;
  Extrapolation of_measured{order_of_close_guess}, of_others{order_of_rough_guess};
  Vector now, old;
  Vector stages, start; // The unknowns of a step, and the old solution once for each of several stages.
  size_t measured_end;  // Among the unknowns.
  StepValues values;
  Linearization point;
  bool is_factored = false, may_be_rough = false, took_fast_path = false;
};

} // namespace galerkit

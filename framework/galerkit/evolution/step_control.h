// Chooses the time steps and takes them: fixed, or adapted by comparing one step with two half steps. Between
// such comparisons, a scheme of high order estimates its error from its own polynomial.
#pragma once

#include <galerkit/evolution/error_scale.h>
#include <galerkit/evolution/ringing.h>

namespace galerkit {

/// The keys that choose the steps. A value of 0 is one that is not set.
struct StepSettings {
  double longest_step() const {
    return tolerance == 0 ? step : max_step > 0 ? max_step : end / default_frames;
  }

  static constexpr double default_frames = 100;
  double start = 0; ///< The problem's clock counts from here, and so do `end` and `breaks`.
  double end = 0, step = 0, tolerance = 0, max_step = 0;
  double interval = 0; ///< Between frames. Steps that adapt land on its multiples.
  Vector breaks{};     ///< Where the data jump, in rising order.
  bool damps_ringing = true;
};

class StepControl {
public:
  StepControl(AdvancingProblem &advanced, const StepSettings &settings);

  bool is_done() const { return time >= run.end || is_stopped; }
  /// One accepted step. After a ComputationError the problem is still at `time`.
  void step();
  /// The same, but if the problem then meets the condition at that time, the step is cut to where it first
  /// does, and the run stops.
  void step_until(const std::function<bool(double)> &is_met);
  void exchange(State &state);

  bool is_stopped = false;
  double time = 0;
  size_t steps = 0, rejected = 0;

private:
  /// A step ends this long before a break and the next begins as long after it, so that each sees one side.
  double margin() const;
  /// Infinity if there is none before the end.
  double before_next_break() const;
  void fixed_step();
  void adaptive_step();
  /// Takes two half steps, and gives their error as a multiple of what is allowed.
  double error_of_step(double length, State &start);
  bool leap(double stop);
  bool step_without_halving(double stop, State &start);

  AdvancingProblem &problem;
  const StepSettings &run;
  CurrentFields fields;
  ErrorScale scale;
  std::optional<RingingDamper> damper;
  // Fixed steps count from here, so that round-off does not pile up in the time.
  double origin = 0;
  size_t steps_at_origin = 0;
  double proposal;
  size_t leaps = 0;
  double whole_share = 0; // The largest top coefficient of the step that was last taken whole.
  // The second half of the last step that was halved, and how many more like it may follow.
  struct {
    double length = 0, error = 0;
    Vector coefficients;
    size_t steps_left = 0;
  } gauged;
};

/// How many whole intervals fit into the time, forgiving round-off.
double intervals_in(double time, double interval);

} // namespace galerkit

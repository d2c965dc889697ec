// A scheme such as the trapezoidal rule multiplies a stiff mode by nearly -1, so rough data alternate from
// step to step for ever. A step of length tau removes the modes of rate 2/tau, so a step that is cut into
// geometrically growing pieces removes them all. Each piece is a step of the same scheme, which therefore
// keeps its order and its laws.
#pragma once

#include <galerkit/evolution/nodal_values.h>

#include <galerkit/plugin/problem.h>

namespace galerkit {

/// Measures the alternating part of a series of solutions at equal steps.
class RingingGauge {
public:
  void add(NodalValues values);
  /// Whether that part is a visible share of the solution, or a small one that does not fade.
  bool rings() const;
  /// Whether further steps could still show ringing that the first ones have set off.
  bool is_undecided() const;
  /// Half the swing, in the field where it is the largest share of the range.
  double amplitude() const { return amplitudes.empty() ? 0 : amplitudes.back(); }
  void forget_steps();
  void exchange(State &state);

private:
  bool persists() const;

  std::vector<Vector> recent; // All fields of the last steps, the oldest first.
  Vector amplitudes;          // At the first steps, and at the last one.
  double share = 0;           // The last amplitude over the range.
  Vector widest;              // The largest range that each field has had.
};

/// Takes fixed steps, and cuts one into pieces when that ends ringing.
class RingingDamper {
public:
  RingingDamper(AdvancingProblem &advanced, double of_step_control, double end_of_run)
      : problem(advanced), fields(problem), tolerance(of_step_control), end(end_of_run) {}

  /// `number` counts the steps before this one.
  void advance(double time, double step, size_t number);
  /// For a step that was just taken in two halves from `start`, and whose top coefficient was `whole_share`
  /// in one. Takes it again in pieces if stiff modes may have survived it, and says so.
  bool repeat_if_stiff(double time, double step, size_t number, double whole_share, State &start);
  void exchange(State &state);

private:
  struct Outlook {
    RingingGauge gauge;
    bool overshoots = false; // A step within the run fails, or runs up against a pole.
  };
  Outlook look_ahead(double time, double step, size_t most_steps);
  bool may_try(size_t number);
  /// Takes the step in pieces if that halves the amplitude. With an infinite one, if it succeeds at all.
  bool try_damping(double time, double step, double amplitude);
  bool bends_within(double time, double piece);
  double shortest_piece(double time, double step);
  void advance_in_pieces(double time, double step);
  void advance_at_low_order(double time, double step, size_t number);
  void advance_at_high_order(double time, double step, size_t number);

  AdvancingProblem &problem;
  CurrentFields fields;
  RingingGauge gauge;
  size_t next_try = 0;     // Waves alternate too, and pieces do nothing for them.
  Vector top_shares{0, 0}; // The largest top coefficient of each of the last two steps.
  double tolerance;        // Of step control, or 0.
  double end;
};

} // namespace galerkit

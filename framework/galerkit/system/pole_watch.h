// Keeps an iteration or a step from passing a pole of the equations. Beyond the pole of u/(u + K) the
// discrete equations have other solutions, which mean nothing.
//
// A solution has no pole inside its domain, so each denominator has one proper sign: the one that it has on
// most of the domain at the start. A point may come over to that side, but none may leave it.
//
// That rule needs a mesh that keeps clear of the pole. Beside a jump the elements undershoot, and in a far
// tail round-off does. Points held back there would do more harm than points let pass, so from such a start
// it is only asked that the solution gets no further beyond the pole than an undershoot does.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

class PoleWatch {
public:
  explicit PoleWatch(const DiscreteSystem &system) : watched(system.denominators()) {}

  bool is_on() const { return !watched.empty() && !is_suspended; }
  void unwatched(const std::function<void()> &work);

  /// Begins a solve, and takes the proper signs from its start.
  void start_at(const Moment &start);
  /// Whether the start lies well on the proper sides, and has no jump.
  bool is_start_clear() const { return is_clear; }

  /// The share of the straight way after which the first point passes a pole; infinity if none does.
  double first_pole(const Moment &from, const Moment &to);
  /// The share of an update of Newton's method that stays well clear of all poles.
  double allowed_share(const Moment &from, ConstView update);
  /// Whether either has found a pole since the start.
  bool was_met() const { return !last_met.empty(); }
  void forget_met() { last_met.clear(); }
  /// Throws an ExplainedError that describes the last one, if so.
  void require_none_met() const;

  /// Whether the way passes a pole, and ends further beyond it than an undershoot does.
  bool goes_far_beyond(const Moment &from, const Moment &to);
  /// For the values after a step. Points that were beyond a pole from the start may have run away too.
  void warn_if_far_beyond(const Moment &at);

  /// For a start that is a mere guess, and so may be on the wrong side. If `solve` fails at a pole it runs
  /// again unwatched, and the user is warned of a solution that lies beyond one.
  Vector preferring_side_of(const Moment &guess, const std::function<Vector()> &solve);

private:
  bool is_far_beyond(const Moment &at);
  bool is_on_one_side(const Moment &at);

  std::vector<std::unique_ptr<Denominators>> watched;
  std::string last_met, passed; // Descriptions. The latter is from goes_far_beyond().
  bool is_clear = true, is_suspended = false, was_ever_met = false;
};

} // namespace galerkit

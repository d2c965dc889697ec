// The error of each result, from runs that are finer in one way each: with halved cells, with the next
// degree, and with halved steps. If a result changes by d_h, d_p and d_t in them, its estimate is
//
//   2.5 (max(d_h, d_p) + d_t).
//
// The factor covers any order of convergence from 0.74 on. One run alone may by chance err as the first does.
#pragma once

#include "accuracy/trial.h"

namespace galerkit::runner {

struct Estimate {
  double total() const { return in_space + in_time + round_off; }
  double share() const { return total() > 0 ? total() / scale : 0; }

  std::string name; ///< Of a result, or of a field for its root mean square.
  double value = 0;
  double scale = 0; ///< What Accuracy is a share of.
  double in_space = 0, in_time = 0, round_off = 0;
  /// How far the two runs that are finer in space differ, as a share of their change. It is small where both
  /// gain much, as for a smooth solution.
  double roughness = 1;
  bool is_field = false;
  bool is_judged = true;    ///< By Accuracy.
  bool may_be_zero = false; ///< Then it has no scale of its own.
};

struct Estimates {
  /// estimate.NAME, and in time its two parts.
  Numbers results() const;
  /// Those that miss the accuracy, the worst first. What may be 0 is excused once all else is met.
  std::vector<Estimate> unmet(double accuracy) const;

  std::vector<Estimate> all;
  bool is_in_time = false;
};

struct FinerTrials {
  std::vector<const Trial *> in_space; ///< One or two.
  const Trial *in_time = nullptr;
};

/// What the comparison needs to know of a case.
struct Yardstick {
  /// Before it is solved.
  explicit Yardstick(const Case &unsolved);

  Estimates compare(const Trial &base, const FinerTrials &finer) const;

  Region region;
  std::string typed_names; ///< A text with the results that the user has named.
  double size_at_start = 0;
  bool stops_at_event = false, shows_mode = false;
};

} // namespace galerkit::runner

// Some denominators of a discrete system, at the points where its method evaluates them.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

/// All fields at one time.
struct Moment {
  ConstView values;
  double time = 0;
};

struct PoleCrossing {
  double share = infinity; ///< Of the way to it.
  std::string description;
};

class Denominators {
public:
  virtual ~Denominators() = default;

  /// Of one denominator on all ranks: first where it is positive, then where it is negative.
  struct Survey {
    Point measure{}, largest{};
    Point on_whole_cell{}; ///< The largest size that it has all over one cell.
    double least = infinity, widest_range_in_cell = 0;
  };
  virtual std::vector<Survey> surveys(const Moment &at) = 0;

  using Way = std::array<Moment, 3>; ///< Its start, its end and its middle.
  /// Replaces `first` if one of this rank's points leaves its proper side through a pole before that.
  virtual void find_crossing(const Way &way, PoleCrossing &first) = 0;
  /// Describes a pole between two of this rank's points. Empty if there is none.
  virtual std::string pole_inside(const Moment &at) = 0;

  Vector proper_signs;
};

} // namespace galerkit

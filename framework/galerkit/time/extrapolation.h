// The first guess for an implicit step, from the steps before it. The order of the polynomial adapts:
// it is the one that would have guessed the last step best.
#pragma once

#include <galerkit/plugin/state.h>

namespace galerkit {

class Extrapolation {
public:
  explicit Extrapolation(size_t highest_order) : most_differences(highest_order) {}

  /// Adds the expected change over a step to `values`. False if none is expected.
  bool guess(View values, double step) const;
  void record(ConstView before, ConstView after, double step);
  void forget() { *this = Extrapolation(most_differences); }
  void exchange(State &state);

private:
  size_t most_differences;
  std::vector<Vector> differences; // The first, second, ... backward difference at the last time.
  double last_step = 0;
  size_t order = 0;
};

} // namespace galerkit

// Follows a problem's balances over all steps, and holds them to the laws that it promises.
#pragma once

#include <galerkit/plugin/problem.h>

namespace galerkit::runner {

class Drifts {
public:
  explicit Drifts(const std::vector<Balance> &balances);

  void record(const Numbers &numbers, size_t step, double time);
  /// NAME.drift for each balance, and NAME.rise for those that ask for it.
  Numbers results() const;
  void exchange(State &state);

private:
  struct Track {
    Balance balance;
    double first = 0, last = 0, drift = 0, rise = 0;
  };
  std::vector<Track> tracks;
};

} // namespace galerkit::runner

// Follows a problem's balances over all steps, and holds them to the laws that it promises.
#pragma once

#include <galerkit/plugin/problem.h>

namespace galerkit {

class Drifts {
public:
  Drifts(const std::vector<Balance> &balances, bool mesh_adapts);

  void record(const Numbers &numbers, size_t step, double time);
  /// Takes the numbers just after a change of the mesh,
  /// so that what it did to them does not count against the scheme.
  void remeshed(const Numbers &numbers);
  /// NAME.drift for each balance, NAME.rise for those that ask for it,
  /// and NAME.remeshing if the mesh may change.
  Numbers results() const;
  void exchange(State &state);

private:
  struct Track {
    Balance balance;
    double first = 0, last = 0, drift = 0, rise = 0, remeshing = 0;

    double value_in(const Numbers &numbers) const;
    double scale() const { return balance.scale > 0 ? balance.scale : 1; }
  };

  std::vector<Track> tracks;
  size_t adapts;
};

} // namespace galerkit

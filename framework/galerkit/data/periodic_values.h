// A smooth periodic field that is stored on an even grid, as the Fourier method writes it.
#pragma once

#include <galerkit/data/stored_basis.h>

namespace galerkit {

class PeriodicValues {
public:
  /// Nothing unless the points of the frame make such a grid.
  static std::optional<PeriodicValues> of(const StoredFrame &frame);

  StoredJet jet_at(const Point &place) const;

private:
  Point lower{}, spacing{};
  std::array<size_t, 2> counts{};
  Vector values; // Row by row, without the last of each axis.
};

} // namespace galerkit

// A smooth periodic field that is stored on an even grid, as the Fourier method writes it.
#pragma once

#include <galerkit/data/stored_basis.h>

namespace galerkit {

/// The sum over all waves would cost the whole grid for each point. So the waves are summed once, on a finer
/// grid, and polynomials serve between its points.
class PeriodicValues {
public:
  /// Nothing unless the points make such a grid.
  static std::optional<PeriodicValues> of(const Points &points, ConstView values);

  /// Within 1e-10 of the height of the shortest wave.
  StoredJet jet_at(const Point &place) const;
  /// Quickly, and well enough for a picture.
  double roughly_at(const Point &place) const;

private:
  template <size_t Stencil> StoredJet interpolated(const Point &place) const;

  Point lower{}, spacing{};
  std::array<size_t, 2> counts{};
  Vector values; // Row by row, without the last of each axis.
};

} // namespace galerkit

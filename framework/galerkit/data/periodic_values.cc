#include <galerkit/data/periodic_values.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit {

std::optional<PeriodicValues> PeriodicValues::of(const StoredFrame &frame) {
  constexpr double round_off = 1e-6; // Of a spacing.
  PeriodicValues grid;
  for (const size_t axis : {0, 1}) {
    Vector lines = axis == 0 ? frame.points.x : frame.points.y;
    std::ranges::sort(lines);
    lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
    if (lines.size() < 2)
      return {};
    grid.counts[axis] = lines.size() - 1;
    grid.lower[axis] = lines.front();
    grid.spacing[axis] = (lines.back() - lines.front()) / to_real(grid.counts[axis]);
  }
  if (grid.counts[0] * grid.counts[1] > frame.values.size())
    return {};
  grid.values.assign(grid.counts[0] * grid.counts[1], not_a_number);
  for (size_t point = 0; point < frame.values.size(); ++point) {
    std::array<size_t, 2> index{};
    for (const size_t axis : {0, 1}) {
      const double steps = (frame.points[point][axis] - grid.lower[axis]) / grid.spacing[axis];
      if (!(std::abs(steps - std::round(steps)) < round_off))
        return {};
      index[axis] = static_cast<size_t>(std::lround(steps)) % grid.counts[axis];
    }
    grid.values[index[1] * grid.counts[0] + index[0]] = frame.values[point];
  }
  return grid;
}

// By the polynomial through the nearest points. For a wave of six points it errs by 1e-8, and costs far less
// than the sum over all waves.
StoredJet PeriodicValues::jet_at(const Point &place) const {
  constexpr size_t stencil = 24, before = stencil / 2 - 1;
  std::array<double, stencil> nodes{};
  std::iota(nodes.begin(), nodes.end(), 0);
  std::array<std::array<Point, stencil>, 2> weights{};
  std::array<size_t, 2> first{};
  for (const size_t axis : {0, 1}) {
    const double steps = std::max((place[axis] - lower[axis]) / spacing[axis], 0.0);
    first[axis] = static_cast<size_t>(steps) + before * (counts[axis] - 1);
    for (size_t k = 0; k < stencil; ++k)
      weights[axis][k] = cardinal(nodes, stencil, k, before + steps - std::floor(steps));
  }
  StoredJet sum{};
  for (size_t j = 0; j < stencil; ++j)
    for (size_t i = 0; i < stencil; ++i) {
      const double value = values[(first[1] + j) % counts[1] * counts[0] + (first[0] + i) % counts[0]];
      const Point &a = weights[0][i], &b = weights[1][j];
      add_scaled(sum, value, StoredJet{a[0] * b[0], a[1] * b[0] / spacing[0], a[0] * b[1] / spacing[1]});
    }
  return sum;
}

} // namespace galerkit

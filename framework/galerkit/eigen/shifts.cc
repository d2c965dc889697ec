#include <galerkit/eigen/shifts.h>

#include <galerkit/base/parallel.h>
#include <galerkit/space/point_values.h>

namespace galerkit {

Vector slopes_along(size_t axis, const FieldLayout &layout, ConstView z) {
  Vector slopes(layout.size());
  for (size_t f = 0; f < layout.fields(); ++f)
    for (size_t rank = 0; rank < parallel::size() && !layout.is_scalar(f); ++rank) {
      const Space &space = layout.space(f);
      const Points nodes{parallel::broadcast(space.nodes.x, rank), parallel::broadcast(space.nodes.y, rank)};
      const auto samples = PointValues(space, nodes)(layout.field(z, f));
      for (size_t node = 0; rank == parallel::rank() && node < space.owned; ++node)
        layout.field(slopes, f)[node] = space.is_slope[node] ? 0 : samples[node][axis + 1];
    }
  return slopes;
}

bool is_shift_of(ConstView state, const ComplexVector &mode, const DiscreteSystem &system,
                 const std::vector<size_t> &axes) {
  constexpr double nearly_all = 0.99; // Of the mode's square.
  const FieldLayout &layout = system.layout;
  const auto product = [&](const Vector &a, const Vector &b) {
    double sum = 0;
    for (const size_t f : system.shown())
      for (size_t node = 0; node < layout.space(f).owned; ++node)
        sum += layout.space(f).is_slope[node] ? 0 : a[layout.offset(f) + node] * b[layout.offset(f) + node];
    return parallel::sum(sum);
  };
  std::array rest{real_part(mode), real_part(mode, ComplexNumber(0, 1))};
  const auto square = [&] { return product(rest[0], rest[0]) + product(rest[1], rest[1]); };
  const double whole = square();
  for (const size_t axis : axes) {
    const Vector slopes = slopes_along(axis, layout, state);
    if (const double size = product(slopes, slopes); size > 0)
      for (Vector &part : rest)
        add_scaled(part, -product(part, slopes) / size, slopes);
  }
  return square() < (1 - nearly_all) * whole;
}

} // namespace galerkit

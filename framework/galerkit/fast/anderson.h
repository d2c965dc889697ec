// Anderson acceleration of a fixed-point iteration x <- x + f(x). The vector is cut into parts, which
// threads may handle side by side: observe() all parts, then mix(), then step() all parts.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

class Anderson {
public:
  Anderson(size_t size, size_t parts);

  void restart() { count = 0; }
  /// f at the current x, on the part that starts at entry `first`.
  void observe(size_t part, size_t first, ConstView f);
  void mix();
  /// Turns f on a part into the change to make to x.
  void step(size_t first, View change);

private:
  static constexpr size_t depth = 5;
  using Row = std::array<double, depth>;
  size_t newest() const { return (count + depth - 1) % depth; }

  size_t count = 0; // Of the observations before this one.
  Vector last_f, last_step;
  std::array<Vector, depth> f_changes, g_changes; // Of f and of g = x + f.
  std::vector<Row> with_f;                        // Each part's products of f_changes with f.
  std::vector<Row> with_newest;
  std::array<Row, depth> gram{};
  Vector weights;
};

} // namespace galerkit

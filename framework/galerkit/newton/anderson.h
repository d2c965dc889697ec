// Anderson acceleration of a fixed-point iteration x <- x + f(x). With the weights a that sum to 1 and make
// |sum a_i f_i| least, the next iterate is sum a_i (x_i + f_i). Each x_i differs from the newest by a
// combination of the f_j, so only these are stored.
//
// The vector is cut into parts, which threads may handle side by side: observe() all parts, then mix(), then
// step() all parts.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

class Anderson {
public:
  explicit Anderson(size_t parts) : histories(parts) {}

  void restart() { count = 0; }
  /// f at the current x. It is rounded to single precision.
  void observe(size_t part, View f);
  void mix();
  /// Turns f on a part into the change to make to x.
  void step(size_t part, View change) const;

private:
  static constexpr size_t depth = 16; // After so many observations it starts again.
  using Row = std::array<double, depth>;

  // A large iteration is bound by reading the f_j, and the error of each only slows it.
  struct History {
    std::array<std::vector<float>, depth> f;
    Row units{};
    Row with_newest{}; // The products with the newest f.
  };
  Row weights() const;

  size_t count = 0;  // Of the observations that have been mixed.
  size_t newest = 0; // The last of them.
  std::vector<History> histories;
  std::array<Row, depth> gram{};
  std::array<Row, depth> offsets{}; // x_i - x, in the f_j.
  Row of_step{};                    // Likewise.
};

} // namespace galerkit

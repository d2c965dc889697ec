// Finds the boxes that meet a point or a box, in a time that grows with the logarithm of their number.
#pragma once

#include <galerkit/base/numerics.h>

#include <algorithm>

namespace galerkit {

struct Bounds {
  void include(const Point &point) {
    for (size_t axis = 0; axis < 2; ++axis) {
      lower[axis] = std::min(lower[axis], point[axis]);
      upper[axis] = std::max(upper[axis], point[axis]);
    }
  }
  /// Larger on each side by that share of its extent.
  Bounds widened(double share) const;
  bool meets(const Bounds &other) const {
    return lower[0] <= other.upper[0] && other.lower[0] <= upper[0] && lower[1] <= other.upper[1] &&
           other.lower[1] <= upper[1];
  }

  Point lower{infinity, infinity}, upper{-infinity, -infinity};
};

class BoxTree {
public:
  explicit BoxTree(const std::vector<Bounds> &boxes = {});

  /// Calls visit(number) for each box that meets the given one, always in the same order.
  template <class Visit> void around(const Bounds &sought, const Visit &visit) const {
    for (size_t k = 0; k < branches.size();)
      if (const Branch &branch = branches[k]; !branch.bounds.meets(sought)) {
        k = branch.end;
      } else if (branch.end == ++k) {
        visit(branch.box);
      }
  }

private:
  // Each is followed by its own branches, up to `end`.
  struct Branch {
    Bounds bounds;
    size_t end, box;
  };

  void grow(const std::vector<Bounds> &boxes, std::span<size_t> numbers, size_t last_axis);

  std::vector<Branch> branches;
};

} // namespace galerkit

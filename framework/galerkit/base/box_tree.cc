#include <galerkit/base/box_tree.h>

#include <numeric>

namespace galerkit {

Bounds Bounds::widened(double share) const {
  const Point margin{share * (upper[0] - lower[0]), share * (upper[1] - lower[1])};
  return {{lower[0] - margin[0], lower[1] - margin[1]}, {upper[0] + margin[0], upper[1] + margin[1]}};
}

BoxTree::BoxTree(const std::vector<Bounds> &boxes) {
  std::vector<size_t> numbers(boxes.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  if (!boxes.empty())
    grow(boxes, numbers);
}

void BoxTree::grow(const std::vector<Bounds> &boxes, std::span<size_t> numbers) {
  Bounds all;
  Point summed{};
  for (const size_t k : numbers) {
    all.include(boxes[k].lower);
    all.include(boxes[k].upper);
    summed = {summed[0] + boxes[k].upper[0] - boxes[k].lower[0],
              summed[1] + boxes[k].upper[1] - boxes[k].lower[1]};
  }
  const size_t own = branches.size(), half = numbers.size() / 2;
  branches.push_back({all, 0, numbers[0]});
  if (half > 0) {
    // Across the axis along which more boxes lie side by side, whatever its unit.
    const size_t axis =
        (all.upper[0] - all.lower[0]) * summed[1] >= (all.upper[1] - all.lower[1]) * summed[0] ? 0 : 1;
    std::ranges::nth_element(numbers, numbers.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [&](size_t k) { return boxes[k].lower[axis] + boxes[k].upper[axis]; });
    grow(boxes, numbers.first(half));
    grow(boxes, numbers.subspan(half));
  }
  branches[own].end = branches.size();
}

} // namespace galerkit

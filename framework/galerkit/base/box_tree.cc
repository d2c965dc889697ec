#include <galerkit/base/box_tree.h>

#include <numeric>

namespace galerkit {
namespace {

// The axis along which more boxes lie side by side, whatever its unit. Points have no size to go by, so there
// the axes take turns.
size_t axis_to_cut(const Bounds &all, const Point &summed_sizes, size_t last_axis) {
  const Point extent{all.upper[0] - all.lower[0], all.upper[1] - all.lower[1]};
  if (summed_sizes == Point{})
    return extent[1 - last_axis] > 0 ? 1 - last_axis : last_axis;
  return extent[0] * summed_sizes[1] >= extent[1] * summed_sizes[0] ? 0 : 1;
}

} // namespace

Bounds Bounds::widened(double share) const {
  const Point margin{share * (upper[0] - lower[0]), share * (upper[1] - lower[1])};
  return {{lower[0] - margin[0], lower[1] - margin[1]}, {upper[0] + margin[0], upper[1] + margin[1]}};
}

BoxTree::BoxTree(const std::vector<Bounds> &boxes) {
  std::vector<size_t> numbers(boxes.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  if (!boxes.empty())
    grow(boxes, numbers, 0);
}

void BoxTree::grow(const std::vector<Bounds> &boxes, std::span<size_t> numbers, size_t last_axis) {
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
    const size_t axis = axis_to_cut(all, summed, last_axis);
    std::ranges::nth_element(numbers, numbers.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [&](size_t k) { return boxes[k].lower[axis] + boxes[k].upper[axis]; });
    grow(boxes, numbers.first(half), axis);
    grow(boxes, numbers.subspan(half), axis);
  }
  branches[own].end = branches.size();
}

} // namespace galerkit

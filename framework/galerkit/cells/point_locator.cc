#include <galerkit/cells/point_locator.h>

namespace galerkit {
namespace {

BoxTree tree_of(size_t count, const std::function<Bounds(size_t)> &box_of) {
  std::vector<Bounds> boxes(count);
  for (size_t k = 0; k < count; ++k)
    boxes[k] = box_of(k);
  return BoxTree(boxes);
}

} // namespace

std::optional<Location> LocatableCells::locate_in(size_t cell, const Point &place) const {
  const auto unit = reference_point(cell, place);
  if (!unit)
    return {};
  const auto [r, s] = *unit;
  const double outside_by = std::max({-r, -s, (is_triangle(cell) ? r + s : std::max(r, s)) - 1});
  return outside_by <= reach(cell) ? std::optional(Location{cell, *unit, outside_by}) : std::nullopt;
}

PointLocator::PointLocator(const LocatableCells &searched)
    : cells(searched), tree(tree_of(cells.count(), [&](size_t cell) { return searched.bounds(cell); })) {}

std::vector<Location> PointLocator::all_at(const Point &place) const {
  std::vector<Location> all;
  tree.around({place, place}, [&](size_t cell) {
    if (const auto found = cells.locate_in(cell, place))
      all.push_back(*found);
  });
  std::ranges::sort(all, {}, &Location::cell);
  return all;
}

std::optional<Location> PointLocator::nearest_to(const Point &place) const {
  constexpr double on_the_edge = 1e-12; // No other cell could be better by more than round-off.
  std::optional<Location> best;
  tree.around({place, place}, [&](size_t cell) {
    if (best && best->outside_by <= on_the_edge)
      return;
    if (const auto found = cells.locate_in(cell, place);
        found && (!best || found->outside_by < best->outside_by))
      best = found;
  });
  return best;
}

void locate_all(const LocatableCells &cells, const Points &points,
                const std::function<void(size_t, const Location &)> &visit) {
  const BoxTree tree = tree_of(points.size(), [&](size_t k) { return Bounds{points[k], points[k]}; });
  for (size_t cell = 0; points.size() > 0 && cell < cells.count(); ++cell)
    tree.around(cells.bounds(cell), [&](size_t point) {
      if (const auto found = cells.locate_in(cell, points[point]))
        visit(point, *found);
    });
}

} // namespace galerkit

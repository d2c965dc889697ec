#include <galerkit/space/field_layout.h>

#include <galerkit/base/parallel.h>
#include <galerkit/space/point_values.h>

#include <algorithm>

namespace galerkit {
namespace {

FieldLayout::Spaces spaces_for(const std::shared_ptr<Mesh> &mesh, Element family,
                               const std::vector<size_t> &degrees) {
  FieldLayout::Spaces spaces;
  for (const size_t degree : degrees) {
    const size_t first = std::ranges::find(degrees, degree) - degrees.begin();
    spaces.push_back(first < spaces.size() ? spaces[first] : std::make_shared<Space>(mesh, family, degree));
  }
  return spaces;
}

} // namespace

FieldLayout::FieldLayout(Spaces of_fields) : spaces(std::move(of_fields)) {
  for (const auto &one : spaces)
    offsets.push_back(offsets.back() + one->size());
}

FieldLayout::FieldLayout(const std::shared_ptr<Mesh> &mesh, Element family,
                         const std::vector<size_t> &degrees)
    : FieldLayout(spaces_for(mesh, family, degrees)) {}

size_t FieldLayout::unknowns() const {
  size_t count = 0;
  for (const auto &one : spaces)
    count += one->global_size;
  return count;
}

const std::shared_ptr<const Space> &FieldLayout::finest() const {
  return *std::ranges::max_element(spaces, {}, [](const auto &one) { return one->degree; });
}

bool FieldLayout::has_one_space() const {
  return std::ranges::count(spaces, spaces[0]) == std::ssize(spaces);
}

size_t FieldLayout::scalar_count() const { return std::ranges::count_if(spaces, &Space::is_scalar); }

FieldLayout FieldLayout::with_scalars(size_t count) const {
  Spaces all = spaces;
  if (count > 0)
    all.insert(all.end(), count, Space::of_scalar(space(0)));
  return FieldLayout(all);
}

std::vector<ConstView> FieldLayout::split(ConstView values) const {
  std::vector<ConstView> parts;
  for (size_t k = 0; k < fields(); ++k)
    parts.push_back(field(values, k));
  return parts;
}

void FieldLayout::distribute(View values) const {
  for (size_t k = 0; k < fields(); ++k)
    spaces[k]->distribute(field(values, k));
}

void FieldLayout::collect(View values) const {
  for (size_t k = 0; k < fields(); ++k)
    spaces[k]->collect(field(values, k));
}

FieldLayout FieldLayout::repeated(size_t times) const {
  Spaces all;
  for (size_t k = 0; k < times; ++k)
    all.insert(all.end(), spaces.begin(), spaces.end());
  return FieldLayout(all);
}

std::vector<size_t> owned_by_position(const FieldLayout &layout) {
  struct SortKey {
    double y, x;
    size_t node, unknown; // Two nodes may lie at one place.

    auto operator<=>(const SortKey &) const = default; // NOLINT(modernize-use-nullptr)
  };
  std::vector<SortKey> keys;
  keys.reserve(layout.size());
  for (size_t f = 0; f < layout.fields(); ++f)
    for (size_t node = 0; node < layout.space(f).owned; ++node)
      keys.push_back({.y = layout.space(f).nodes.y[node],
                      .x = layout.space(f).nodes.x[node],
                      .node = node,
                      .unknown = layout.offset(f) + node});
  std::ranges::stable_sort(keys); // On a mesh in Z order, quicksort degenerates.
  std::vector<size_t> order(keys.size());
  std::ranges::transform(keys, order.begin(), &SortKey::unknown);
  return order;
}

Vector transferred(const FieldLayout &from, ConstView values, const FieldLayout &to,
                   const std::function<Point(Point)> &place_of) {
  Vector result(to.size());
  for (size_t k = 0; k < to.fields(); ++k) {
    if (to.is_scalar(k)) {
      result[to.offset(k)] = values[from.offset(k)];
      continue;
    }
    for (size_t rank = 0; rank < parallel::size(); ++rank) {
      const Space &space = to.space(k);
      const Points nodes{parallel::broadcast(space.nodes.x, rank), parallel::broadcast(space.nodes.y, rank)};
      Points places;
      for (size_t node = 0; node < nodes.size(); ++node)
        places.add(place_of ? place_of(nodes[node]) : nodes[node]);
      const auto samples = PointValues(from.space(k), places)(from.field(values, k));
      for (size_t node = 0; rank == parallel::rank() && node < space.owned; ++node)
        to.field(result, k)[node] = samples[node][space.is_slope[node] ? 1 : 0];
    }
  }
  to.distribute(result);
  return result;
}

} // namespace galerkit

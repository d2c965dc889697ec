#include <galerkit/cells/plane_cells.h>

#include <cmath>

namespace galerkit {

namespace {

// For the way d(s) from the chord to an arc: the polynomial through d(s)/(s (1 - s)) at the inner nodes.
Point bend_of(const std::function<Point(double)> &arc, double s) {
  constexpr size_t n = CellMap::highest_degree;
  const Point start = arc(0), end = arc(1);
  Point sum{};
  for (size_t node = 1; node < n; ++node) {
    const double share = to_real(node) / n;
    double weight = 1 / (share * (1 - share));
    for (size_t other = 1; other < n; ++other)
      weight *= other == node ? 1 : (n * s - to_real(other)) / (to_real(node) - to_real(other));
    const Point place = arc(share);
    for (const size_t axis : {0, 1})
      sum[axis] += weight * (place[axis] - std::lerp(start[axis], end[axis], share));
  }
  return sum;
}

// Each arc adds a b bend((1 + b - a)/2), in the barycentric coordinates of its ends. The m-th derivatives are
// then of size h^m, so elements keep their order. After Szabo and Babuska, "Finite Element Analysis".
std::optional<CellMap> with_arcs(const PlaneCells &mesh, const CellMap &straight,
                                 std::span<const unsigned> vertices) {
  std::vector<std::array<size_t, 2>> curved;
  for (size_t a = 0; a < 3; ++a)
    for (size_t b = 0; b < 3; ++b)
      if (mesh.arcs.contains({vertices[a], vertices[b]}))
        curved.push_back({a, b});
  if (curved.empty())
    return {};
  CellMap map = straight;
  map.bend_to(
      [&](const Point &unit) {
        const std::array shares{1 - unit[0] - unit[1], unit[0], unit[1]};
        Point place = straight(unit);
        for (const auto &[a, b] : curved)
          add_scaled(place, shares[a] * shares[b],
                     bend_of(mesh.arcs.at({vertices[a], vertices[b]}), (1 + shares[b] - shares[a]) / 2));
        return place;
      },
      CellMap::highest_degree);
  return map;
}

} // namespace

CellMap PlaneCells::map_of(size_t cell, std::span<const unsigned> by_rows) const {
  std::vector<Point> places(corners);
  std::ranges::transform(by_rows, places.begin(), [&](unsigned vertex) { return vertices[vertex]; });
  const CellMap straight = CellMap::through(places);
  if (const auto exact = arcs.empty() ? std::nullopt : with_arcs(*this, straight, by_rows))
    return *exact;
  // How far the middle of the edge between two corners lies from that of its chord.
  bool is_curved = centres.contains(cell);
  const auto sag = [&](size_t a, size_t b) -> Point {
    const auto middle = middles.find(sorted_edge(by_rows[a], by_rows[b]));
    if (middle == middles.end())
      return {};
    is_curved = true;
    return {middle->second[0] - (places[a][0] + places[b][0]) / 2,
            middle->second[1] - (places[a][1] + places[b][1]) / 2};
  };
  const std::array sags = corners == 3 ? std::array{sag(0, 1), sag(0, 2), sag(1, 2), Point()}
                                       : std::array{sag(0, 1), sag(0, 2), sag(2, 3), sag(1, 3)};
  const auto with_sags = [&](const Point &unit) {
    const auto [r, s] = unit;
    const std::array weights = corners == 3 ? std::array{r * (1 - r - s), s * (1 - r - s), r * s, 0.0}
                                            : std::array{r * (1 - r) * (1 - s), s * (1 - s) * (1 - r),
                                                         r * (1 - r) * s, s * (1 - s) * r};
    Point place = straight(unit);
    for (size_t k = 0; k < sags.size(); ++k)
      add_scaled(place, 4 * weights[k], sags[k]);
    return place;
  };
  CellMap map = straight;
  if (is_curved)
    map.bend_to([&](const Point &unit) {
      return unit == Point{0.5, 0.5} && centres.contains(cell) ? centres.at(cell) : with_sags(unit);
    });
  return map;
}

CellMap PlaneCells::map_of(size_t cell) const {
  std::vector<unsigned> by_rows(&cells[cell * corners], &cells[cell * corners] + corners);
  if (corners == 4)
    std::swap(by_rows[2], by_rows[3]);
  return map_of(cell, by_rows);
}

Names PlaneCells::sides_of_box(const Edge &edge) const {
  constexpr double on_the_side = 1e-10; // As a share of the box: above the round-off of a file's coordinates.
  Names names;
  for (size_t side = 0; side < box_sides.size(); ++side) {
    const size_t axis = side / 2;
    const auto distance = [&](unsigned vertex) {
      return std::abs(vertices[vertex][axis] - (side % 2 == 0 ? box.lower : box.upper)[axis]);
    };
    if (std::max(distance(edge[0]), distance(edge[1])) <= on_the_side * (box.upper[axis] - box.lower[axis]))
      names.push_back(box_sides[side]);
  }
  return names;
}

} // namespace galerkit

#include <galerkit/mesh/plane_cells.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace galerkit {
namespace {

std::string text_of(const Point &place) { return fmt::format("({:.6g}, {:.6g})", place[0], place[1]); }

// Each edge that only one cell has, in the direction of that cell.
std::map<Edge, size_t> boundary_of(const PlaneCells &mesh) {
  std::map<Edge, size_t> open;
  for (size_t k = 0; k < mesh.cells.size(); ++k) {
    const unsigned a = mesh.cells[k], b = mesh.cells[k - k % mesh.corners + (k + 1) % mesh.corners];
    if (open.erase({b, a}) == 0)
      open[{a, b}] = k / mesh.corners;
  }
  return open;
}

} // namespace

CellMap PlaneCells::map_of(size_t cell, std::span<const unsigned> by_rows) const {
  std::vector<Point> places(corners);
  std::ranges::transform(by_rows, places.begin(), [&](unsigned vertex) { return vertices[vertex]; });
  const CellMap straight = CellMap::through(places);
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
  Names names;
  for (size_t side = 0; side < box_sides.size(); ++side) {
    const size_t axis = side / 2;
    const auto distance = [&](unsigned vertex) {
      return std::abs(vertices[vertex][axis] - (side % 2 == 0 ? box.lower : box.upper)[axis]);
    };
    if (std::max(distance(edge[0]), distance(edge[1])) <= 1e-10 * (box.upper[axis] - box.lower[axis]))
      names.push_back(box_sides[side]);
  }
  return names;
}

// Just inside a boundary edge there must be no other cell, and just outside there should be none.
void check_connections(const PlaneCells &mesh) {
  std::vector<CellMap> maps;
  std::vector<Bounds> boxes;
  for (size_t cell = 0; cell < mesh.count(); ++cell) {
    maps.emplace_back(mesh.map_of(cell)).bulge.reset();
    boxes.push_back(maps.back().bounds());
  }
  const BoxTree tree(boxes);
  std::optional<Point> touching, pinched;
  std::set<unsigned> left_once;
  for (const auto &[edge, own] : boundary_of(mesh)) {
    const Point a = mesh.vertices[edge[0]], b = mesh.vertices[edge[1]];
    if (!left_once.insert(edge[0]).second)
      pinched = a;
    for (const double share : {0.05, 0.5, 0.95})
      for (const double inward : {1e-5, -1e-5}) {
        const Point place{std::lerp(a[0], b[0], share) - inward * (b[1] - a[1]),
                          std::lerp(a[1], b[1], share) + inward * (b[0] - a[0])};
        tree.around(place, [&, cell_of_edge = own](size_t cell) {
          if (cell == cell_of_edge || !maps[cell].locate(place, mesh.corners == 3))
            return;
          if (inward > 0)
            throw InputError(
                fmt::format("two surfaces overlap at {}; cut or join them with BooleanDifference or "
                            "BooleanFragments, so that they share their curves",
                            text_of(place)));
          touching = Point{std::lerp(a[0], b[0], share), std::lerp(a[1], b[1], share)};
        });
      }
  }
  if (touching)
    warn("gmsh cut", fmt::format("two parts of the mesh touch at {} without sharing their nodes, so it is "
                                 "cut there; unless that is meant, join them with "
                                 "'Coherence;' or BooleanFragments",
                                 text_of(*touching)));
  if (pinched)
    throw InputError(fmt::format("two parts of the mesh share only the vertex {}, and what passes through a "
                                 "point depends on the cells alone; "
                                 "join them along a curve, or give each a point of its own",
                                 text_of(*pinched)));
}

} // namespace galerkit

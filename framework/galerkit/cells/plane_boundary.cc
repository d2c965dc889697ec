#include <galerkit/cells/plane_boundary.h>

#include <galerkit/base/errors.h>
#include <galerkit/cells/point_locator.h>

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace galerkit {
namespace {

// Just inside and just outside a place on the edge from a to b. The first lies towards a point within the
// cell, so that it stays in the cell however thin or skew that is.
std::array<Point, 2> either_side(const Point &place, const Point &a, const Point &b, const Point &within) {
  constexpr double share_of_size = 1e-5, most_of_height = 0.1;
  const double length = std::hypot(b[0] - a[0], b[1] - a[1]);
  const Point outward{(b[1] - a[1]) / length, (a[0] - b[0]) / length},
      inward{within[0] - place[0], within[1] - place[1]};
  const double height = -dot(outward, inward);
  std::array sides{place, place};
  add_scaled(sides[0], std::clamp(share_of_size * length / height, share_of_size, most_of_height), inward);
  add_scaled(sides[1], std::min(share_of_size * length, most_of_height * height), outward);
  return sides;
}

} // namespace

std::string text_of(const Point &place) { return fmt::format("({:.6g}, {:.6g})", place[0], place[1]); }

std::map<Edge, size_t> boundary_of(const PlaneCells &mesh) {
  std::map<Edge, size_t> open;
  for (size_t k = 0; k < mesh.cells.size(); ++k) {
    const unsigned a = mesh.cells[k], b = mesh.cells[k - k % mesh.corners + (k + 1) % mesh.corners];
    if (open.erase({b, a}) == 0)
      open[{a, b}] = k / mesh.corners;
  }
  return open;
}

// Just inside a boundary edge there must be no other cell, and just outside there should be none.
void check_connections(const PlaneCells &mesh) {
  // Along an edge: its middle and near its ends, but clear of the corners, which the neighbours share.
  constexpr std::array probed_shares{0.05, 0.5, 0.95};
  std::vector<CellMap> maps;
  for (size_t cell = 0; cell < mesh.count(); ++cell)
    maps.emplace_back(mesh.map_of(cell)).bulge.reset();
  const MappedCells cells(maps, mesh.corners == 3);
  const PointLocator locator(cells);
  const auto is_in_another_cell = [&](const Point &place, size_t own) {
    return std::ranges::any_of(locator.all_at(place), [&](const Location &at) { return at.cell != own; });
  };
  std::optional<Point> touching, pinched;
  std::set<unsigned> left_once;
  for (const auto &[edge, own] : boundary_of(mesh)) {
    const Point a = mesh.vertices[edge[0]], b = mesh.vertices[edge[1]];
    if (!left_once.insert(edge[0]).second)
      pinched = a;
    for (const double share : probed_shares) {
      const Point place{std::lerp(a[0], b[0], share), std::lerp(a[1], b[1], share)};
      const auto [inside, outside] = either_side(place, a, b, maps[own](Point{1.0 / 3, 1.0 / 3}));
      if (is_in_another_cell(inside, own))
        throw InputError(fmt::format("two surfaces overlap at {}; cut or join them with BooleanDifference or "
                                     "BooleanFragments, so that they share their curves",
                                     text_of(place)));
      if (is_in_another_cell(outside, own))
        touching = place;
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

#include <galerkit/gmsh/gmsh_content.h>

#include <galerkit/base/errors.h>
#include <galerkit/gmsh/gmsh_ties.h>

#include <cmath>
#include <set>

namespace galerkit {
namespace {

using GmshElement = GmshContent::Element;
using Tags = GmshContent::Tags;

class Builder {
public:
  explicit Builder(const GmshContent &given) : content(given) {
    mesh.corners = std::ranges::min(content.cells, {}, &GmshElement::corners).corners;
    for (const auto &cell : content.cells)
      add(cell);
    for (size_t k = 0; k < mesh.vertices.size(); ++k)
      mesh.box.include(mesh.vertices[k]);
    for (const auto &edge : mesh.middles)
      mesh.box.include(edge.second);
    for (const auto &edge : content.edges)
      if (vertex_of.contains(edge.nodes[0]) && vertex_of.contains(edge.nodes[1]))
        for (const auto &name : names_of(1, edge.groups))
          mesh.edge_groups[sorted_edge(vertex_of[edge.nodes[0]], vertex_of[edge.nodes[1]])].push_back(name);
    for (const auto &point : content.points)
      for (const auto &name : names_of(0, point.groups))
        mesh.named_points[name].push_back(place_of(point.nodes[0]));
    for (const auto &[group, name] : content.names)
      if ((group.first == 1 || group.first == 2) && !used_groups.contains(group))
        mesh.empty_groups.push_back(name);
  }

  GmshMesh mesh;
  std::unordered_map<long, unsigned> vertex_of;

private:
  [[noreturn]] static void fail(const GmshElement &cell, const std::string &cause) {
    throw InputError(cell.place + ": " + cause);
  }

  Point place_of(long tag) const { return {content.nodes.at(tag)[0], content.nodes.at(tag)[1]}; }

  // A number counts only if no group has it for a name.
  Names names_of(long dimension, const Tags &groups) {
    Names names;
    for (const long signed_group : groups) {
      const long group = std::abs(signed_group); // A curve that enters its group backwards has a minus.
      used_groups.emplace(dimension, group);
      const std::string number = std::to_string(group);
      if (std::ranges::none_of(content.names, [&](const auto &entry) {
            return entry.first.first == dimension && entry.second == number;
          }))
        names.push_back(number);
      if (content.names.contains({dimension, group}))
        names.push_back(content.names.at({dimension, group}));
    }
    return names;
  }

  void add(const GmshElement &cell) {
    // Format 2.2 repeats a cell for each physical group that it is in.
    const auto [known, is_new] =
        first_of.emplace(std::set(cell.nodes.begin(), cell.nodes.end()), mesh.count());
    const size_t parts = cell.corners > mesh.corners ? 2 : 1;
    for (const auto &name : names_of(2, cell.groups))
      for (size_t part = 0; part < parts; ++part)
        mesh.surfaces[name].push_back(static_cast<unsigned>(known->second + part));
    if (!is_new)
      return;
    const bool is_clockwise = turns_clockwise(cell);
    for (const auto &part : parts == 2 ? halves(cell) : std::vector{cell})
      add_oriented(part, is_clockwise);
  }

  bool turns_clockwise(const GmshElement &cell) const {
    constexpr double steepest_tilt = 1e-8; // Of an edge. It forgives round-off in z.
    const size_t n = cell.corners;
    size_t left_turns = 0, right_turns = 0;
    for (size_t k = 0; k < n; ++k) {
      const auto &a = content.nodes.at(cell.nodes[k]), &b = content.nodes.at(cell.nodes[(k + 1) % n]),
                 &c = content.nodes.at(cell.nodes[(k + 2) % n]);
      const double turn = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]);
      if (std::abs(b[2] - a[2]) > steepest_tilt * std::hypot(b[0] - a[0], b[1] - a[1]))
        fail(cell, "the cell does not lie in a plane z = constant; draw the geometry in the x-y plane");
      left_turns += turn > 0 ? 1 : 0;
      right_turns += turn < 0 ? 1 : 0;
    }
    // A quadrilateral that is cut in two may have one flat or inward corner.
    if (std::max(left_turns, right_turns) < mesh.corners)
      fail(cell, "the cell is flat or not convex; mesh again, finer or with Mesh.SubdivisionAlgorithm = 1 "
                 "and no Recombine");
    return right_turns > left_turns;
  }

  // Along the diagonal that leaves the smaller half larger. Without a centre node, the diagonal is straight.
  std::vector<GmshElement> halves(const GmshElement &cell) const {
    const auto corner = [&](size_t k) { return cell.nodes[k % 4]; };
    const auto area = [&](size_t k) {
      const Point a = place_of(corner(k)), b = place_of(corner(k + 1)), c = place_of(corner(k + 2));
      return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    };
    const size_t start = area(0) * area(2) >= area(1) * area(3) ? 0 : 1;
    std::vector<GmshElement> both;
    for (const size_t k : {start, start + 2}) {
      Tags &nodes =
          both.emplace_back(GmshElement{3, {corner(k), corner(k + 1), corner(k + 2)}, {}, cell.place}).nodes;
      if (cell.nodes.size() > 4)
        nodes.insert(nodes.end(), {cell.nodes[4 + k], cell.nodes[4 + (k + 1) % 4]});
      if (cell.nodes.size() == 9)
        nodes.push_back(cell.nodes[8]);
    }
    return both;
  }

  unsigned vertex(long tag) {
    const auto [entry, is_new] = vertex_of.emplace(tag, mesh.vertices.size());
    if (is_new)
      mesh.vertices.add(place_of(tag));
    return entry->second;
  }

  void add_oriented(const GmshElement &cell, bool is_clockwise) {
    const size_t n = cell.corners, number = mesh.count();
    const auto corner = [&](size_t k) { return cell.nodes[is_clockwise ? n - 1 - k % n : k % n]; };
    for (size_t k = 0; k < n; ++k) {
      if (!directed_edges.emplace(corner(k), corner(k + 1)).second)
        fail(cell, "the cell overlaps another; mesh each surface once");
      mesh.cells.push_back(vertex(corner(k)));
    }
    constexpr double least_bulge = 1e-9; // As a share of the edge. Less is round-off on a straight one.
    for (size_t k = 0; k < n && n + k < cell.nodes.size(); ++k) {
      const Point a = place_of(cell.nodes[k]), b = place_of(cell.nodes[(k + 1) % n]),
                  middle = place_of(cell.nodes[n + k]);
      if (std::hypot(middle[0] - (a[0] + b[0]) / 2, middle[1] - (a[1] + b[1]) / 2) >
          least_bulge * std::hypot(b[0] - a[0], b[1] - a[1]))
        mesh.middles.emplace(sorted_edge(vertex(cell.nodes[k]), vertex(cell.nodes[(k + 1) % n])), middle);
    }
    if (cell.nodes.size() == 9 && mesh.map_of(number).bulge)
      mesh.centres[number] = place_of(cell.nodes[8]);
    const CellMap map = mesh.map_of(number);
    // The map is tried on a lattice just inside the cell, since its determinant may vanish at a corner.
    constexpr size_t per_side = 5;
    constexpr double inset = 0.001, extent = 0.997;
    for (size_t k = 0; k < per_side * per_side; ++k)
      if (const Point unit{to_real(k % per_side) / (per_side - 1), to_real(k / per_side) / (per_side - 1)};
          (n == 4 || unit[0] + unit[1] <= 1) &&
          !(map.derivatives({inset + extent * unit[0], inset + extent * unit[1]}).determinant() > 0))
        fail(cell, "the cell folds over; mesh finer, or with Mesh.HighOrderOptimize = 2 if it is curved");
  }

  const GmshContent &content;
  std::map<std::set<long>, size_t> first_of; // The cell that an element became.
  std::set<std::pair<long, long>> directed_edges, used_groups;
};

} // namespace

GmshMesh plane_cells(const GmshContent &content, const std::string &file) {
  if (content.cells.empty())
    throw InputError(
        file +
        ": the mesh has no triangles or quadrilaterals; mesh with gmsh -2, and add a Physical Surface");
  Builder built(content);
  try {
    check_connections(built.mesh);
  } catch (const InputError &error) {
    throw InputError(file + ": " + error.what());
  }
  add_ties(content, built.vertex_of, built.mesh);
  return std::move(built.mesh);
}

} // namespace galerkit

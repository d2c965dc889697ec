#include <galerkit/gmsh/plane_ties.h>

#include <galerkit/cells/plane_boundary.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {
namespace {

constexpr auto periodic_key = "Mesh/Periodic";
// Two places are one if they differ by less than this share of an edge, or this share of the domain.
constexpr double share_of_edge = 1e-6, share_of_domain = 1e-11;

Point between_vertices(const PlaneCells &mesh, unsigned from, unsigned to) {
  return {mesh.vertices.x[to] - mesh.vertices.x[from], mesh.vertices.y[to] - mesh.vertices.y[from]};
}

double tolerance_on(const PlaneCells &mesh, const Edge &edge) {
  const Point along = between_vertices(mesh, edge[0], edge[1]);
  return std::max(share_of_edge * std::hypot(along[0], along[1]),
                  share_of_domain *
                      std::max(mesh.box.upper[0] - mesh.box.lower[0], mesh.box.upper[1] - mesh.box.lower[1]));
}

// A file may tie two curves only to get the same nodes on both. Conditions on both show that.
bool has_condition(const Parameters &parameters, const PlaneCells &mesh, const Edge &edge) {
  const auto groups = mesh.edge_groups.find(sorted_edge(edge[0], edge[1]));
  Names names = groups == mesh.edge_groups.end() ? Names() : groups->second;
  const Names touched = mesh.sides_of_box(edge);
  names.insert(names.end(), touched.begin(), touched.end());
  const auto means_it = [&](const std::string &side) {
    const auto has_exactly = [&](const auto &other) { return contains(other.second, side); };
    return contains(names, side) ||
           (!matches_of(side, names).empty() && std::ranges::none_of(mesh.edge_groups, has_exactly));
  };
  return std::ranges::any_of(parameters.all(), [&](const Parameter &entry) {
    return entry.key.starts_with("Boundary/") && std::ranges::any_of(entry.references.sides, means_it);
  });
}

bool has_conditions(const Parameters &parameters, const PlaneCells &mesh, const PlaneCells::Tie &tie) {
  return has_condition(parameters, mesh, tie.first) && has_condition(parameters, mesh, tie.second);
}

bool shifts_along(size_t axis, const PlaneCells &mesh, const PlaneCells::Tie &tie) {
  return !turns(mesh, tie) && std::abs(between_vertices(mesh, tie.first[0], tie.second[0])[1 - axis]) <=
                                  tolerance_on(mesh, tie.first);
}

// The edges of one side of the bounding box that are not yet tied. They and their ends rise along it.
std::vector<Edge> open_edges_on(size_t side, const PlaneCells &mesh) {
  std::set<Edge> tied;
  for (const auto &[first, second] : mesh.ties)
    tied.insert({sorted_edge(first[0], first[1]), sorted_edge(second[0], second[1])});
  const auto height = [&](unsigned vertex) { return mesh.vertices[vertex][1 - side / 2]; };
  std::vector<Edge> edges;
  for (const auto &entry : boundary_of(mesh))
    if (const auto [a, b] = entry.first;
        contains(mesh.sides_of_box(entry.first), box_sides[side]) && !tied.contains(sorted_edge(a, b)))
      edges.push_back(height(a) < height(b) ? Edge{a, b} : Edge{b, a});
  std::ranges::sort(edges, {}, [&](const Edge &edge) { return height(edge[0]); });
  return edges;
}

[[noreturn]] void refuse_sides(size_t axis, const std::string &cause) {
  throw InputError(
      periodic_key,
      fmt::format("the {} and {} sides of the mesh cannot be tied: {}; tie them with Periodic Curve in "
                  "Gmsh and save in format 4.1, or remove this key",
                  box_sides[2 * axis], box_sides[2 * axis + 1], cause));
}

void tie_across(size_t axis, PlaneCells &mesh) {
  const auto lower = open_edges_on(2 * axis, mesh), upper = open_edges_on(2 * axis + 1, mesh);
  if (lower.size() != upper.size())
    refuse_sides(axis, fmt::format("they have {} and {} edges", lower.size(), upper.size()));
  Vector &heights = axis == 0 ? mesh.vertices.y : mesh.vertices.x;
  for (size_t k = 0; k < lower.size(); ++k) {
    for (size_t end = 0; end < 2; ++end) {
      if (std::abs(heights[upper[k][end]] - heights[lower[k][end]]) > tolerance_on(mesh, lower[k]))
        refuse_sides(axis,
                     fmt::format("the node at {} has none opposite", text_of(mesh.vertices[upper[k][end]])));
      heights[upper[k][end]] = heights[lower[k][end]]; // As exact as a period that Gmsh has made.
    }
    mesh.ties.push_back({upper[k], lower[k]});
  }
  if (std::ranges::none_of(mesh.ties, [&](const auto &tie) { return shifts_along(axis, mesh, tie); }))
    refuse_sides(axis, "they are not straight lines along " + std::string(axis == 0 ? "y" : "x"));
}

// The key could be meant to add to the ties of the file, or to replace them.
void require_named_directions(const std::array<bool, 2> &periodic, const PlaneCells &mesh) {
  for (const auto &tie : mesh.ties)
    if (!(periodic[0] && shifts_along(0, mesh, tie)) && !(periodic[1] && shifts_along(1, mesh, tie)))
      throw InputError(
          periodic_key,
          fmt::format("the mesh file also ties {} to {}, in a direction that this key does not name; "
                      "name it too, give both curves a condition to part them, or remove this key",
                      text_of(mesh.vertices[tie.first[0]]), text_of(mesh.vertices[tie.second[0]])));
}

void warn_of_doubts(const GmshMesh &mesh) {
  if (!mesh.broken_links.empty())
    warn(
        "broken ties",
        fmt::format("the periodic curve at {} does not match its partner, so it is not tied everywhere; mesh "
                    "again from the geometry, or set Mesh/Periodic",
                    text_of(mesh.broken_links[0])));
  for (const auto &[first, second] : mesh.ties)
    if (mesh.copied_edges.contains(sorted_edge(first[0], first[1])))
      return warn("copied ties",
                  fmt::format("the mesh file ties {} to {} by a map that copies the mesh, and is no period "
                              "of the domain; for a period, give Periodic Curve a Translate or Rotate that "
                              "is one; for walls, give both a condition, or set Mesh/Periodic = none",
                              text_of(mesh.vertices[first[0]]), text_of(mesh.vertices[second[0]])));
}

} // namespace

bool turns(const PlaneCells &mesh, const PlaneCells::Tie &tie) {
  const Point a = between_vertices(mesh, tie.first[0], tie.first[1]),
              b = between_vertices(mesh, tie.second[0], tie.second[1]);
  return std::hypot(a[0] - b[0], a[1] - b[1]) > tolerance_on(mesh, tie.first);
}

void settle_ties(const Parameters &parameters, const std::array<bool, 2> &periodic, GmshMesh &mesh) {
  const auto is_parted = [&](const PlaneCells::Tie &tie) { return has_conditions(parameters, mesh, tie); };
  std::erase_if(mesh.ties, is_parted);
  if (!parameters.is_set(periodic_key))
    return warn_of_doubts(mesh);
  if (!periodic[0] && !periodic[1])
    mesh.ties.clear();
  require_named_directions(periodic, mesh);
  for (size_t axis = 0; axis < 2; ++axis)
    if (periodic[axis])
      tie_across(axis, mesh);
  if (std::ranges::any_of(mesh.ties, is_parted))
    throw InputError(periodic_key,
                     "this ties two sides that both have a condition; remove their conditions, or "
                     "that direction");
}

} // namespace galerkit

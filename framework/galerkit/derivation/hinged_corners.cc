#include <galerkit/derivation/hinged_corners.h>

#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <numbers>

namespace galerkit {
namespace {

// For each vertex, the sum of the angles of the cells there.
Vector angles_at_vertices(const Space &linear) {
  Vector angles(linear.size());
  for (size_t cell = 0; cell < linear.cell_count(); ++cell)
    for (size_t i = 0; i < linear.per_cell; ++i) {
      const Point corner = linear.support[i];
      const auto map = linear.cell_maps[cell].derivatives(corner);
      const auto towards = [&](size_t other) {
        const Point step{linear.support[other][0] - corner[0], linear.support[other][1] - corner[1]};
        return std::complex(map.r[0] * step[0] + map.s[0] * step[1], map.r[1] * step[0] + map.s[1] * step[1]);
      };
      const bool is_triangle = linear.per_cell == 3;
      angles[linear.nodes_of(cell)[i]] += std::abs(std::arg(towards(is_triangle ? (i + 1) % 3 : i ^ 1U) /
                                                            towards(is_triangle ? (i + 2) % 3 : i ^ 2U)));
    }
  linear.collect(angles);
  return angles;
}

// For each vertex of the boundary, by how much the boundary turns inward at the two next to it.
Vector turns_of_neighbours(const Space &linear, Vector angles) {
  linear.distribute(angles);
  Vector turns(linear.size());
  for (size_t id = 0; id < linear.mesh->first_inner_id; ++id)
    for (size_t k = 0; k < linear.boundary_nodes[id].size(); ++k) // They come in pairs, one for each edge.
      turns[linear.boundary_nodes[id][k]] +=
          std::max(angles[linear.boundary_nodes[id][k ^ 1U]] - std::numbers::pi, 0.0);
  linear.collect(turns);
  return turns;
}

} // namespace

// Near a corner of angle w, the two problems have a part like r^(pi/w), or r^(pi/2w) if one edge is a line of
// symmetry. A plate has no such part once its power is below 1, since its bending energy would be infinite.
std::string check_hinged_corners(const Unfolding &unfolding, const PairedForm &paired) {
  constexpr double degree = std::numbers::pi / 180, noticeable = 2 * degree,
                   of_a_curve = 25 * degree; // A polygon for a curve turns by less.
  const VariationalProblem &form = paired.form;
  const Names fields = form.names();
  std::string slight;
  for (const auto &hidden : unfolding.hidden) {
    BoundaryPart hinged(form.mesh->side_names.size()), loose = hinged;
    for (const auto &side : paired.sides) {
      loose[side.id] = side.fates[index_in(fields, hidden.parent)] != SideReport::Fate::replaced;
      hinged[side.id] =
          !loose[side.id] && side.fates[index_in(fields, hidden.name)] == SideReport::Fate::replaced;
    }
    if (form.mesh->is_box || holds_rate(hidden.value) || std::ranges::count(hinged, true) == 0)
      continue;
    const Space linear(form.mesh, Element::lagrange, 1);
    const Vector angles = angles_at_vertices(linear);
    const auto on_loose = linear.nodes_on(loose);
    const Vector beside = turns_of_neighbours(linear, angles);
    std::string corner;
    for (const Index node : linear.nodes_on(hinged)) {
      const double turn = angles[node] - (std::ranges::binary_search(on_loose, node) ? 90 : 180) * degree;
      if (node < linear.owned && turn > noticeable && (turn > of_a_curve || beside[node] < turn / 4))
        (turn > of_a_curve ? corner : slight) =
            fmt::format("a hinged edge has a corner of {0:.0f} degrees at {1}. There, giving {2} and "
                        "laplace({2}) makes two "
                        "problems of second order whose solution is not that of a plate",
                        angles[node] / degree, form.mesh->region.describe(linear.nodes[node]), hidden.parent);
    }
    if (corner = parallel::first_text(corner); !corner.empty())
      throw InputError(conditions_key,
                       corner +
                           ", and that is not covered. If you mean those two, add a field for the Laplacian");
  }
  slight = parallel::first_text(slight);
  return slight.empty() ? "" : slight + ". If the corner stands for a curve, mesh that with curved cells";
}

} // namespace galerkit

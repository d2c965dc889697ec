#include <galerkit/assembly/smoothness.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Vector finite_values(Expression f, const Region &region, const Points &points) {
  Vector values = Tabulator(Formula(f), region).unchecked(points, 0);
  std::ranges::replace_if(
      values, [](double value) { return !std::isfinite(value); }, 0);
  return values;
}

} // namespace

const std::shared_ptr<const Space> &Smoothness::space() {
  if (!quadratic)
    quadratic = std::make_shared<Space>(mesh, Element::lagrange, 2);
  return quadratic;
}

Expressions Smoothness::of_position(Expression f) const {
  const Expression frozen = at_generic_values(f, [](const std::string &name) {
    return !contains({"x", "y", "t"}, name);
  });
  Expressions all;
  for (const double time : times)
    if (const Expression then = substitute(frozen, {{"t", time}});
        !then.variables().empty() && std::ranges::count(all, then) == 0)
      all.push_back(then);
  return all;
}

double Smoothness::jump_at_seam(Expression f) {
  if (!mesh->periodic[0] && !mesh->periodic[1] && mesh->ties.empty())
    return 0;
  double share = 0;
  for (const Expression g : of_position(f)) {
    // A node on a seam has one place, and a cell on the other side sees it at another.
    const Space &on = *space();
    Points of_node, of_cell;
    for (size_t cell = 0; cell < on.cell_count(); ++cell)
      for (size_t i = 0; i < on.per_cell; ++i) {
        const Point node = on.nodes[on.nodes_of(cell)[i]], seen = on.cell_maps[cell](on.support[i]),
                    middle = on.cell_maps[cell]({0.5, 0.5});
        if (std::hypot(node[0] - seen[0], node[1] - seen[1]) >
                std::hypot(middle[0] - seen[0], middle[1] - seen[1]) / 2 &&
            middle != seen) {
          of_node.add(node);
          of_cell.add(seen);
        }
      }
    Vector jumps = finite_values(g, mesh->region, of_node);
    add_scaled(jumps, -1, finite_values(g, mesh->region, of_cell));
    if (const double jump = parallel::max(max_norm(jumps)); jump > 0)
      share = std::max(
          share, jump / std::max(jump, parallel::max(max_norm(finite_values(g, mesh->region, on.nodes)))));
  }
  return share;
}

bool Smoothness::jumps_at_seam(Expression f) {
  constexpr double round_off = 1e-9;
  return jump_at_seam(f) > round_off;
}

bool Smoothness::jumps_visibly_at_seam(Expression f) {
  constexpr double visible = 1e-3; // A period typed with four digits leaves less.
  return jump_at_seam(f) > visible;
}

// The interpolant w has the true change over each cell, but for Simpson's rule along the edges.
Smoothness::Misses Smoothness::misses(Expression f) {
  Misses found;
  for (const Expression g : of_position(f)) {
    if (polynomial_degree(g, {{"x", 1}, {"y", 1}}) && jump_at_seam(g) == 0)
      continue;
    const Space &on = *space();
    Vector nodal = finite_values(g, mesh->region, on.nodes);
    on.distribute(nodal);
    Quadrature points(space(), quadrature_degree, 1, Quadrature::Use::once);
    const auto on_cells = [&](Expression density) {
      return Integrands(points, {density}, {"w"}).cell_integrals({nodal});
    };
    const Vector sizes = on_cells(abs(g));
    double missed = 0, changes = 0;
    for (size_t axis = 0; axis < on.dimension(); ++axis) {
      const Expression slope = axis == 0 ? FieldSymbol("w").x : FieldSymbol("w").y;
      const Vector change = on_cells(abs(slope)),
                   miss = on_cells(derivative(g, axis == 0 ? "x" : "y") - slope);
      for (size_t cell = 0; cell < miss.size(); ++cell) {
        if (!std::isfinite(miss[cell]))
          continue;
        missed += std::abs(miss[cell]);
        changes += change[cell];
        // Where a factor vanishes or has a pole, as sqrt(x) and 1/x do at 0, no mesh resolves it, and none
        // need.
        const Bounds box = on.cell_maps[cell].bounds();
        if (std::ranges::none_of(on.nodes_of(cell), [&](Index node) { return nodal[node] == 0; }))
          found.in_worst_cell = std::max(
              found.in_worst_cell, std::abs(miss[cell]) * (box.upper[axis] - box.lower[axis]) / sizes[cell]);
      }
    }
    if (missed = parallel::sum(missed); missed > 0)
      found.of_all_changes =
          std::max(found.of_all_changes, missed / std::max(missed, parallel::sum(changes)));
  }
  found.in_worst_cell = parallel::max(found.in_worst_cell);
  return found;
}

// In 2D the measure has an error of its own, which a smooth formula shows on a coarse mesh.
bool Smoothness::is_unresolved(Expression f) {
  constexpr std::array noticeable{1e-2, 5e-2};
  const auto is_position = [](const std::string &name) { return name == "x" || name == "y"; };
  const Misses found = misses(f);
  return found.in_worst_cell > noticeable.at(mesh->region.dimension - 1) ||
         (may_jump(f, is_position) && add_up(found));
}

bool Smoothness::add_up(const Misses &found) const {
  constexpr std::array noticeable{1e-3, 2e-2};
  return found.of_all_changes > noticeable.at(mesh->region.dimension - 1);
}

bool Smoothness::hides_point_masses(Expression f) { return add_up(misses(f)); }

} // namespace galerkit

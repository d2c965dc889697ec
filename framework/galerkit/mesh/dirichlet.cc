#include <galerkit/mesh/dirichlet.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>

#include <fmt/core.h>

namespace galerkit {

namespace {

void warn_unless_periodic(const Space &space, const Formula &formula, ConstView values) {
  const Region &region = space.region();
  for (size_t axis = 0; axis < region.dimension; ++axis) {
    if (!space.mesh->periodic[axis] || is_random(formula))
      continue;
    // Only the lower side has nodes, so only there must the formula be finite.
    const Expression beyond = substitute(formula, {{region.axes[axis], region.upper[axis]}});
    Points side;
    for (size_t node = 0; node < space.owned; ++node)
      if (space.nodes[node][axis] == region.lower[axis])
        side.add(space.nodes[node]);
    const double jump = parallel::max(
        max_norm(tabulate(select(call("isfinite", beyond), beyond - formula, 0), region, side)));
    if (jump > 1e-3 * parallel::max(max_norm(values)))
      warn("not periodic",
           fmt::format("Initial is not periodic in {}: it jumps by {:.3g} where the ends meet",
                       region.axes[axis], jump));
  }
}

} // namespace

Dirichlet::Dirichlet(std::shared_ptr<const Space> on_space, size_t fields, double first_step)
    : space(std::move(on_space)), step(first_step), fixed(fields * space->size()) {}

void Dirichlet::add(size_t field, const std::vector<Index> &nodes, const Formula &value) {
  std::vector<size_t> unknowns;
  Points points;
  for (const Index node : nodes) {
    fixed[unknowns.emplace_back(field * space->size() + node)] = true;
    points.add(space->nodes[node]);
  }
  const Region &region = space->region();
  conditions.push_back({unknowns, points, {continued_to_start(value, region, points, step), region}});
  moves = moves || value.depends_on("t");
}

void Dirichlet::add(const std::vector<BoundaryEntry> &entries) {
  const auto freed_after = [&](size_t index, size_t field) {
    Names sides;
    for (size_t later = index + 1; later < entries.size(); ++later)
      for (const auto &side : entries[later].sides)
        if (!entries[later].parts[field])
          sides.push_back(lowercase(side));
    return sides;
  };
  for (size_t index = 0; index < entries.size(); ++index)
    for (const auto &side : entries[index].sides)
      for (size_t field = 0; field < entries[index].parts.size(); ++field) {
        const auto nodes = space->nodes_on(side, freed_after(index, field));
        if (const auto &value = entries[index].parts[field])
          add(field, nodes, *value);
      }
}

void Dirichlet::impose(View values, double time) {
  for (auto &condition : conditions) {
    const Vector given = condition.value(condition.points, time);
    for (size_t i = 0; i < given.size(); ++i)
      values[condition.unknowns[i]] = given[i];
  }
  if (!empty())
    space->distribute(values);
}

void Dirichlet::clear_fixed(View residual) const {
  for (const auto &condition : conditions)
    for (const size_t unknown : condition.unknowns)
      residual[unknown] = 0;
}

Vector initial_values(const Space &space, const Formulas &initial, Dirichlet &dirichlet) {
  Vector given;
  for (const auto &formula : initial) {
    const Vector part = space.interpolate(formula);
    warn_unless_periodic(space, formula, part);
    given.insert(given.end(), part.begin(), part.end());
  }
  Vector values = given;
  dirichlet.impose(values, 0);
  add_scaled(given, -1, values);
  if (const double change = parallel::max(max_norm(given)); change > 1e-6 * parallel::max(max_norm(values)))
    warn("initial", fmt::format("Initial differs from the Dirichlet values by up to {:.3g}; the run starts "
                                "from the latter on the boundary",
                                change));
  return values;
}

} // namespace galerkit

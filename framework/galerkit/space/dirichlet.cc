#include <galerkit/space/dirichlet.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/formula/noise.h>

#include <fmt/format.h>

namespace galerkit {

namespace {

void warn_unless_periodic(const Space &space, const Formula &formula, ConstView values) {
  constexpr double visible_jump = 1e-3; // Of the field's size. The tails of a pulse may differ by less.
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
    if (jump > visible_jump * parallel::max(max_norm(values)))
      warn("not periodic",
           fmt::format("{} is not periodic in {}: it jumps by {:.3g} where the ends meet",
                       formula.key.ends_with("rate") ? "Initial rate" : "Initial", region.axes[axis], jump));
  }
}

// For each unknown, on how many sides it lies.
Vector sides_touched(const FieldLayout &layout) {
  Vector counts(layout.size());
  const size_t sides = layout.space(0).mesh->side_names.size();
  for (size_t field = 0; field < layout.fields(); ++field)
    for (size_t id = 0; id < sides; ++id) {
      BoundaryPart side(sides);
      side[id] = true;
      for (const Index node : layout.space(field).nodes_on(side))
        ++counts[layout.offset(field) + node];
    }
  return counts;
}

} // namespace

std::vector<BoundaryValue> boundary_values(const Mesh &mesh, const std::vector<BoundaryEntry> &entries) {
  const BoundaryResolver resolver = resolver_of(entries, mesh.named_sides());
  std::map<size_t, BoundaryPart> in_force; // By entry, so that the later one counts where two sides meet.
  for (size_t id = 0; id < mesh.side_names.size(); ++id)
    if (const auto entry = resolver.last_on(id))
      in_force.try_emplace(*entry, mesh.side_names.size()).first->second[id] = true;
  std::vector<BoundaryValue> values;
  for (const auto &[entry, where] : in_force)
    for (size_t field = 0; field < entries[entry].parts.size(); ++field)
      if (const auto &value = entries[entry].parts[field])
        values.push_back({field, where, *value});
  return values;
}

Dirichlet::Dirichlet(FieldLayout fields, double first_step) : layout(std::move(fields)), step(first_step) {
  for (const auto &space : layout.spaces)
    fixed.emplace_back(space->size());
}

void Dirichlet::add(size_t field, const std::vector<Index> &nodes, const Formula &value) {
  std::vector<size_t> unknowns;
  Points points;
  for (const Index node : nodes) {
    fixed[field][node] = true;
    unknowns.push_back(layout.offset(field) + node);
    points.add(layout.space(field).nodes[node]);
  }
  const Region &region = layout.space(field).region();
  const Formula continued = continued_to_start(value, region, points, step);
  conditions.push_back({field, unknowns, points, {continued, region}, continued});
  moves = moves || value.depends_on("t");
}

void Dirichlet::add(const std::vector<BoundaryValue> &values) {
  for (const auto &given : values)
    add(given.field, given.nodes_in(layout.space(given.field)), given.value);
}

void Dirichlet::impose(View values, double time) {
  for (auto &condition : conditions) {
    const Vector given = condition.value(condition.points, time);
    for (size_t i = 0; i < given.size(); ++i)
      values[condition.unknowns[i]] = given[i];
  }
  if (!empty())
    layout.distribute(values);
}

Vector Dirichlet::derivative_by(Expression constant, double time) const {
  Dirichlet derived = *this;
  for (auto &condition : derived.conditions)
    condition.value = {{derivative(condition.formula, constant->name), condition.formula.key},
                       layout.space(0).region()};
  Vector values(layout.size());
  derived.impose(values, time);
  return values;
}

void Dirichlet::clear_fixed(View residual) const {
  for (const auto &condition : conditions)
    for (const size_t unknown : condition.unknowns)
      residual[unknown] = 0;
}

Dirichlet::Disagreement Dirichlet::disagreement(const Names &fields, double time) {
  constexpr double round_off = 1e-9;
  Disagreement found{Vector(layout.size()), ""};
  Vector last(layout.size());
  impose(last, time);
  const double size = parallel::max(max_norm(last));
  const Vector sides = sides_touched(layout);
  for (auto &[field, unknowns, points, value, formula] : conditions) {
    const Vector given = value(points, time);
    for (size_t i = 0; i < given.size(); ++i)
      if (const double jump = last[unknowns[i]] - given[i];
          sides[unknowns[i]] > 1 && std::abs(jump) > round_off * size) {
        found.jumps[unknowns[i]] = jump;
        found.where = fmt::format("at the corner {}, {} is given both as {:.6g} and as {:.6g}",
                                  layout.space(field).region().describe(points[i]), fields[field],
                                  given[i] + 0.0, last[unknowns[i]] + 0.0);
      }
  }
  layout.distribute(found.jumps);
  found.where = parallel::first_text(found.where);
  return found;
}

Vector initial_values(const FieldLayout &layout, const std::vector<std::optional<Formula>> &initial,
                      Dirichlet &dirichlet, size_t shown_fields) {
  Vector given(layout.size());
  for (size_t k = 0; k < initial.size(); ++k)
    if (const auto &formula = initial[k]) {
      std::ranges::copy(layout.space(k).interpolate(*formula), layout.field(given, k).begin());
      warn_unless_periodic(layout.space(k), *formula, layout.field(given, k));
    }
  Vector values = given;
  dirichlet.impose(values, 0);
  warn_of_changed_start(layout, initial, std::move(given), values, shown_fields);
  return values;
}

void warn_of_changed_start(const FieldLayout &layout, const std::vector<std::optional<Formula>> &initial,
                           Vector given, ConstView values, size_t shown_fields) {
  add_scaled(given, -1, values);
  constexpr double noticeable = 1e-6; // Of the solution's size. Less may come from a rounded constant.
  for (size_t k = 0; k < std::min(initial.size(), shown_fields); ++k)
    if (const double change = parallel::max(max_norm(layout.field(given, k)));
        initial[k] && change > noticeable * parallel::max(max_norm(values)))
      warn("initial", fmt::format("Initial differs from the Dirichlet values by up to {:.3g}; the run starts "
                                  "from the latter on the boundary",
                                  change));
}

} // namespace galerkit

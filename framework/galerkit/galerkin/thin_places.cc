#include <galerkit/galerkin/thin_places.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// None if the name is no point. A side of the same name goes first.
std::vector<Point> points_called(const std::string &name, const TypedCondition &condition, const Mesh &mesh) {
  if (std::ranges::any_of(mesh.side_names,
                          [&](const Names &names) { return !matches_of(name, names).empty(); }))
    return {};
  if (const auto typed = condition.points.find(name); typed != condition.points.end()) {
    if (typed->second.size() != mesh.region.dimension)
      throw InputError(conditions_key,
                       fmt::format("{} needs {} coordinate(s) on this mesh", name, mesh.region.dimension));
    return {{typed->second.front(), mesh.region.dimension == 2 ? typed->second.back() : 0}};
  }
  Names known;
  for (const auto &entry : mesh.named_points)
    known.push_back(entry.first);
  const Names found = matches_of(name, known);
  return found.size() == 1 ? mesh.named_points.at(found[0]) : std::vector<Point>();
}

Point vertex_at(const Point &place, const std::shared_ptr<Mesh> &mesh) {
  constexpr double rounded = 1e-3; // As a share of the smallest cell: a coordinate typed with few digits.
  const Space linear(mesh, Element::lagrange, 1);
  Point nearest{};
  double least = infinity;
  for (const auto &cell : linear.cell_maps)
    for (const Point &corner : std::span(cell.corners).first(linear.per_cell))
      if (const double distance = std::hypot(corner[0] - place[0], corner[1] - place[1]); distance < least)
        std::tie(least, nearest) = std::pair(distance, corner);
  const double of_all = parallel::min(least);
  const auto rank =
      static_cast<size_t>(parallel::min(least == of_all ? to_real(parallel::rank()) : infinity));
  const Vector found = parallel::broadcast(Vector{nearest[0], nearest[1]}, rank);
  if (of_all > rounded * mesh->region.finest_cell[0])
    throw InputError(
        conditions_key,
        fmt::format("a value at a point needs a vertex, and the mesh has none at {}; the nearest is at {}",
                    mesh->region.describe(place), mesh->region.describe({found[0], found[1]})));
  return {found[0], found[1]};
}

BoundaryValue value_of(const RealCondition &condition, const VariationalProblem &form) {
  const Expression equation = condition.equation;
  const auto jets = jet_variables(equation);
  if (jets.size() != 1 || !contains(form.names(), jets[0].name()) || !is_affine_in_functions(equation) ||
      needs_normal(equation))
    throw InputError(conditions_key,
                     "'" + condition.typed->text +
                         "' is at a point, where only the value of a field can be given, as in p = 0");
  const std::string &field = jets[0].function;
  return {index_in(form.names(), field),
          BoundaryPart(form.mesh->side_names.size()),
          {-substitute(equation, {{field, 0}}) / derivative(equation, field), conditions_key}};
}

bool has_double_pole(const VariationalProblem &form, const std::string &field) {
  const Expression factor = derivative(derivative(form.integrand, test_name(field)), field);
  const auto scaled = [&](double share) {
    const double x = share * form.mesh->region.length(0);
    return std::abs(x * x * generic_value(substitute(factor, {{"x", x}})));
  };
  return !is_zero(factor) && scaled(1e-12) > scaled(1e-10) / 2;
}

} // namespace

ValuesAtPoints::ValuesAtPoints(const VariationalProblem &form, const std::vector<RealCondition> &conditions) {
  for (const auto &condition : conditions)
    for (const auto &name : condition.typed->sides)
      for (const Point &place : points_called(name, *condition.typed, *form.mesh)) {
        names.push_back(name);
        values.emplace_back(value_of(condition, form)).vertex = vertex_at(place, form.mesh);
      }
}

void add_regularity(const VariationalProblem &form, std::vector<RealCondition> &on_axis) {
  static const TypedCondition regularity{{axis_name}, 0, "regularity", {}, false};
  const Names fields = form.names();
  Names spoken_of;
  for (const auto &condition : on_axis)
    std::ranges::transform(jet_variables(with_normal_derivatives(condition.equation, fields, 1)),
                           std::back_inserter(spoken_of), &JetVariable::function);
  for (size_t k = 0; k < form.shown.back().first + form.shown.back().count; ++k)
    if (!contains(spoken_of, fields[k]) &&
        (form.unknowns[k].is_across_axis || has_double_pole(form, fields[k])))
      on_axis.push_back({&regularity, variable(fields[k])});
}

// The force at a node over its stiffness is about how far it pulls the field from what is round it.
void warn_of_loads_on_thin_places(const VariationalProblem &form, WeakSystem &system, const Instant &at) {
  constexpr double noticeable = 1e-2, round_off = 1e-9; // Of the field's range, and of its size.
  const Mesh &mesh = *form.mesh;
  std::optional<BlockMatrix> stiffness;
  Vector forces(system.layout.size());
  for (const auto &given : form.boundary_values) {
    const std::string &field = form.unknowns[given.field].name;
    const size_t side = std::ranges::find(given.where, true) - given.where.begin();
    const bool is_thin = given.vertex ? mesh.region.dimension == 2
                                      : side < given.where.size() && mesh.is_axis(side) &&
                                            !form.unknowns[given.field].is_across_axis &&
                                            !has_double_pole(form, field);
    if (!is_thin || !diffuses(form.integrand, field))
      continue;
    if (!stiffness) {
      stiffness = system.jacobian(at, {.of_u = 1});
      system.residual_of_equations(at, forces);
    }
    const Space &space = system.layout.space(given.field);
    const Vector diagonal = stiffness->diagonal(given.field);
    double pull = 0;
    for (const Index node : given.nodes_in(space))
      if (node < space.owned)
        pull = std::max(pull, std::abs(system.layout.field(forces, given.field)[node] / diagonal[node]));
    const Point ends = parallel::range_of(system.layout.field(at.u, given.field));
    if (parallel::max(pull) > noticeable * (ends[1] - ends[0]) + round_off * max_norm(ends))
      warn("thin place " + field,
           fmt::format("the value of {} {} carries a load, which a place without area cannot. So the results "
                       "depend on the mesh, "
                       "and do not settle; give the value on a short side instead",
                       field, given.vertex ? "at " + mesh.region.describe(*given.vertex) : "on the axis"));
  }
}

} // namespace galerkit

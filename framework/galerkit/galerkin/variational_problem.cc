#include <galerkit/galerkin/variational_problem.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/printer.h>
#include <galerkit/galerkin/scalar_rows.h>

#include <algorithm>

namespace galerkit {

namespace {

// Where two of them meet the later one counts, whether it is fixed or tied to scalars.
void add_boundary_values(WeakSystem &system, const std::vector<BoundaryValue> &values) {
  const FieldLayout &layout = system.layout;
  std::vector<std::vector<Index>> nodes;
  std::map<size_t, size_t> last; // By unknown.
  for (const auto &given : values)
    for (const Index node : nodes.emplace_back(given.nodes_in(layout.space(given.field))))
      last[layout.offset(given.field) + node] = nodes.size() - 1;
  std::vector<bool> is_tied(values.size());
  for (size_t k = 0; k < values.size(); ++k)
    is_tied[k] = has_scalar(values[k].value);
  for (size_t k = 0; k < values.size(); ++k) {
    const size_t field = values[k].field;
    std::erase_if(nodes[k], [&](Index node) {
      const size_t counting = last[layout.offset(field) + node];
      return counting != k && (is_tied[k] || is_tied[counting]);
    });
    if (is_tied[k])
      system.tied.add(field, nodes[k], with_scalars_as_fields(values[k].value));
    else
      system.dirichlet.add(field, nodes[k], values[k].value);
  }
}

} // namespace

size_t degree_on_box(Expression integrand, size_t element_degree) {
  constexpr double unknown = 1000; // Above the degree of any rule.
  double needed = is_random(integrand) ? unknown : 0;
  for (const char *axis : {"x", "y"}) {
    std::map<std::string, double> degrees{{axis, 1}};
    for (const auto &jet : jet_variables(integrand))
      degrees[jet.name()] = std::max(to_real(element_degree) - to_real(*axis == 'x' ? jet.x : jet.y), 1.0);
    needed = std::max(needed, polynomial_degree(integrand, degrees).value_or(unknown));
  }
  return static_cast<size_t>(std::min(needed, unknown));
}

Names VariationalProblem::names() const {
  Names all;
  for (const auto &unknown : unknowns)
    all.push_back(unknown.name);
  return all;
}

Formula VariationalProblem::continued_source(const Formula &source) const {
  if (!source.depends_on("t") || has_scalar(source))
    return source;
  constexpr Point off_centre{0.41, 0.37}; // The middle of a cell is a likely place for a singularity too.
  Points inside; // One in each cell, where no wall or vertex can make the source singular.
  for (const auto &cell : Space(mesh, Element::lagrange, 1).cell_maps)
    inside.add(cell({off_centre[0], mesh->region.dimension == 2 ? off_centre[1] : 0}));
  return continued_to_start(source, mesh->region, inside, first_step);
}

void VariationalProblem::require_known(Expression f, const std::string &key) const {
  for (const auto &jet : jet_variables(with_scalars_as_fields(f)))
    if (jet.t > 0 || jet.order_in_space() > 2 ||
        !(contains(names(), jet.function) || contains(names_of(scalars), jet.function)))
      throw InputError(key, printed(jet.expression()) +
                                " is not known at a fixed time; write the formula in the fields "
                                "and their first or second derivatives in space");
}

void VariationalProblem::add_integrals(const std::vector<RealIntegral> &given,
                                       const std::function<Expression(Expression)> &rewritten) {
  for (const auto &[name, sides, in_fields] : given) {
    const Expression density = rewritten(in_fields);
    require_known(density, integrals_key);
    integrals.push_back({name, sides.empty() ? BoundaryPart() : mesh->sides(sides, integrals_key), density});
  }
}

void VariationalProblem::add_derived(std::vector<DerivedField> given,
                                     const std::function<Expression(Expression)> &rewritten) {
  derived = std::move(given);
  for (auto &field : derived)
    for (Expression &part : field.parts)
      require_known(part = rewritten(part), output_fields_key);
}

BoundaryPart VariationalProblem::sides_with_value(size_t field) const {
  BoundaryPart all(mesh->side_names.size());
  for (const auto &given : boundary_values)
    if (given.field == field && !given.is_slope)
      include(all, given.where);
  return all;
}

std::unique_ptr<WeakSystem> VariationalProblem::make_system(Accuracy accuracy) const {
  const bool is_richer = accuracy == Accuracy::richer;
  std::vector<size_t> degrees;
  for (const auto &unknown : unknowns)
    degrees.push_back(unknown.degree + (is_richer ? 1 : 0));
  // The error at a kink in a coefficient falls with the number of points, whatever the elements are.
  const size_t highest = std::ranges::max(degrees),
               more_points = is_richer && mesh->region.dimension == 1 ? 4 : 1,
               usual = more_points * quadrature_degree(highest);
  // A rule that is exact gives the same numbers as any larger one.
  size_t exact =
      make_form || !mesh->is_box ? usual : std::max(2 * highest, degree_on_box(integrand, highest));
  exact = std::max({exact, degree_on_box(stored, highest), degree_on_box(stabilizing, highest)});
  for (const auto &term : boundary_integrals)
    exact = std::max(exact, degree_on_box(term.integrand, highest));
  Names all = names();
  for (const auto &scalar : scalars) {
    all.push_back(scalar.name);
    exact = std::max(exact, scalar.functional ? degree_on_box(scalar.functional->density, highest) : 0);
  }
  auto system = std::make_unique<WeakSystem>(
      all, FieldLayout(mesh, element, degrees).with_scalars(scalars.size()),
      std::min(usual, exact) + mesh->region.hoops,
      make_form ? 2 : std::max<size_t>(highest_derivative(integrand + stabilizing), 1));
  make_form ? system->add(make_form(*system)) : system->add_on_cells(with_scalars_as_fields(integrand));
  for (const auto &[where, on_boundary] : boundary_integrals)
    system->add_on_boundary(where, with_scalars_as_fields(on_boundary));
  for (const auto &[place, term] : point_integrals)
    system->add_at_point(place, {with_scalars_as_fields(term), term.key});
  system->stabilize(with_scalars_as_fields(stabilizing), tracked_waves);
  for (const auto &formula : user_formulas)
    system->user_formulas.emplace_back(with_scalars_as_fields(formula), formula.key);
  add_scalar_rows(*system, scalars);
  system->dirichlet = Dirichlet(system->layout, first_step);
  add_boundary_values(*system, boundary_values);
  system->constrained_rows = ConstrainedRows(*system, side_constraints);
  if (stored.constant() != 0.0) {
    auto storage = std::make_unique<WeakSystem>(all, system->layout, system->quadrature);
    storage->add_on_cells(with_scalars_as_fields(stored));
    storage->tied = system->tied.mapped([](Expression) { return 0; });
    storage->constrained_rows = system->constrained_rows.mapped([](Expression) { return 0; });
    Expressions by_equation;
    for (const auto &name : names())
      by_equation.push_back(with_scalars_as_fields(derivative(stored, test_name(name))));
    system->set_storage(std::move(storage), by_equation);
  }
  system->shown_fields = shown.back().first + shown.back().count;
  for (size_t k = 0; k < unknowns.size(); ++k) {
    if (!unknowns[k].has_zero_mean)
      continue;
    for (const auto &given : boundary_values)
      if (given.field == k && (given.vertex || std::ranges::count(given.where, true) > 0))
        throw InputError(given.value.key,
                         unknowns[k].name +
                             " is fixed by its zero mean, and takes no boundary value as well");
    system->fix_mean(k);
  }
  return system;
}

} // namespace galerkit

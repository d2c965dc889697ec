#include <galerkit/collocation/start.h>

#include <galerkit/formula/notation.h>
#include <galerkit/galerkin/stationary.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The value of a field at the start, if a condition gives just that.
std::optional<double> given_value(const std::string &field, const Expressions &conditions, double x) {
  for (const Expression condition : conditions) {
    const Expression here = substitute(with_constants_folded(condition), {{"x", x}, {"t", 0}});
    const auto value = (-substitute(here, {{field, 0}}) / derivative(here, field)).constant();
    if (here.variables() == Names{field} && value && std::isfinite(*value))
      return value;
  }
  return {};
}

std::array<std::optional<double>, 2> given_values(const std::string &field, const EndConditions &conditions,
                                                  const Region &region) {
  return {given_value(field, conditions[0], region.lower[0]),
          given_value(field, conditions[1], region.upper[0])};
}

Expression line_through(const std::array<std::optional<double>, 2> &values, const Region &region) {
  const double left = values[0].value_or(values[1].value_or(0)), right = values[1].value_or(left);
  return left + (right - left) * (variable("x") - region.lower[0]) / region.length(0);
}

void warn_of_other_values(const Space &space, ConstView start,
                          const std::array<std::optional<double>, 2> &given) {
  constexpr double noticeable = 1e-6; // Of the field's size. Less may come from a rounded constant.
  for (const size_t end : {0, 1})
    for (const Index node : given[end] ? space.boundary_nodes[end] : std::vector<Index>())
      if (const double change = std::abs(given[end].value_or(0) - start[node]);
          change > noticeable * max_norm(start))
        warn("initial",
             fmt::format("Initial differs from the value on {} by {:.3g}. Collocation starts from Initial, "
                         "and wiggles until the mesh resolves what that jump has become",
                         end == 0 ? "left" : "right", change));
}

// No formula has the point mass of a kink, or the curvature of a table. The projection of each slope has.
void differentiate_weakly(const std::vector<size_t> &chain, const WeakSystem &unknowns, Vector &values) {
  WeakSystem projection(unknowns.names, unknowns.layout, 2 * unknowns.layout.finest()->degree, 1);
  Expression integrand = 0;
  for (size_t link = 1; link < chain.size(); ++link) {
    const std::string &name = unknowns.names[chain[link]];
    integrand += (variable(name) - FieldSymbol(unknowns.names[chain[link - 1]]).x) * test_function(name);
  }
  projection.add_on_cells(integrand);
  solve_for_fields(projection, {chain.begin() + 1, chain.end()}, values);
}

} // namespace

Vector collocation_start(const Equation &equation, const FirstOrderSystem &system,
                         const EndConditions &conditions, const WeakSystem &unknowns, Smoothness &smoothness,
                         bool in_time) {
  const FieldLayout &layout = unknowns.layout;
  const Region &region = layout.space(0).region();
  Equation guessed = equation;
  std::vector<std::optional<Formula>> typed(system.unknowns.size());
  for (size_t f = 0; f < equation.fields.size(); ++f) {
    auto &field = guessed.fields[f];
    field.initial =
        field.initial.value_or(line_through(given_values(field.name, conditions, region), region));
    typed[f] = field.initial;
    for (size_t k = equation.fields.size(); k < typed.size(); ++k)
      if (system.unknowns[k].meaning == FieldSymbol(field.name).t && in_time)
        typed[k] = field.initial_rate;
  }
  Dirichlet none(layout);
  Vector values = initial_values(layout, typed, none);
  for (size_t f = 0; f < equation.fields.size() && in_time; ++f)
    if (equation.orders_of(equation.fields[f].name).in_time > 0)
      warn_of_other_values(layout.space(f), layout.field(values, f),
                           given_values(equation.fields[f].name, conditions, region));

  const auto start_of = [&](size_t k) {
    return guessed.at_start(in_time ? system.unknowns[k].meaning : without_rates(system.unknowns[k].meaning));
  };
  for (size_t k = 0; k < typed.size(); ++k)
    if (!typed[k]) {
      Vector hidden = Tabulator(Formula(start_of(k)), region).with_limits(layout.space(k).nodes, 0);
      std::ranges::replace_if(
          hidden, [](double value) { return !std::isfinite(value); }, 0);
      std::ranges::copy(hidden, layout.field(values, k).begin());
    }
  for (size_t f = 0; f < system.fields.size(); ++f)
    if (const auto &chain = system.chain_of(f);
        typed[f] && std::any_of(chain.begin(), chain.end() - 1,
                                [&](size_t k) { return smoothness.hides_point_masses(start_of(k)); }))
      differentiate_weakly(chain, unknowns, values);
  return values;
}

} // namespace galerkit

#include <galerkit/derivation/soundness.h>

#include <galerkit/derivation/by_parts.h>
#include <galerkit/equation/symbol.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Of a formula at t = 0, over a side or else over the cells. There any normal stands in.
double mean_of(Expression f, const std::shared_ptr<const Space> &space, std::optional<size_t> side) {
  constexpr size_t degree = 5;
  BoundaryPart part(space->mesh->side_names.size());
  part[side.value_or(0)] = true;
  const Expression density = side ? f : substitute(f, {{normal(0)->name, 0.8}, {normal(1)->name, 0.6}});
  Vector sums(2);
  for (const auto &points :
       side ? Quadrature::on_boundary(space, part, degree, 0)
            : std::vector{std::make_shared<Quadrature>(space, degree, 0, Quadrature::Use::once)})
    add_scaled(sums, 1, Integrands(*points, {density, 1}, {}).integrals({}));
  return sums[0] / sums[1];
}

// Whether the field has an equation that does not hold it, as a pressure has.
bool is_multiplier(const Equation &equation, const PairedForm &paired, size_t field) {
  const size_t own = std::ranges::find(paired.pairing, field) - paired.pairing.begin();
  return std::ranges::count(jet_variables(equation.multiplied_out[own]), equation.fields[field].name,
                            &JetVariable::function) == 0;
}

} // namespace

std::string open_constant(const Equation &equation, const PairedForm &paired) {
  const VariationalProblem &form = paired.form;
  Expression all = form.integrand + form.stored;
  for (const auto &term : form.boundary_integrals)
    all += term.integrand;
  for (const auto &constraint : form.side_constraints)
    all += constraint.equation;
  for (const auto &term : form.point_integrals)
    all += term.factor;
  for (const auto &scalar : form.scalars)
    all += scalar.functional ? scalar.functional->density : Formula();
  for (size_t f = 0; f < equation.fields.size(); ++f) {
    const FieldSymbol u(equation.fields[f].name);
    if (all.depends_on(u->name) || all.depends_on(u.t->name) || equation.fields[f].has_zero_mean ||
        std::ranges::count(form.boundary_values, f, &BoundaryValue::field) > 0)
      continue;
    const auto outlet = std::ranges::find_if(paired.sides, [](const SideReport &side) {
      return std::ranges::count(side.fates, SideReport::Fate::no_flux) +
                 std::ranges::count(side.fates, SideReport::Fate::given_flux) >
             0;
    });
    if (outlet != paired.sides.end() && is_multiplier(equation, paired, f))
      return fmt::format(
          "{0} leaves the pressure {1} open. Give it a value there, or write it inside the divergence, as in "
          "div(grad(u) - vector({1}, 0)), so that no flux means no traction",
          form.mesh->name_of_side(outlet->id), u->name);
    return fmt::format("any constant may be added to {}. Give it a boundary value or a zero mean", u->name);
  }
  return "";
}

std::string doubt_about_rates(const Equation &equation, const Unfolding &unfolding,
                              const PairedForm &paired) {
  constexpr double noticeable = 1e-2; // Of its mean size inside. A table's slope at an end is no more exact.
  for (const auto &side : paired.sides) {
    Names with_rate;
    for (size_t k = 0; k < side.fluxes.size(); ++k)
      for (const auto &jet : jet_variables(side.fluxes[k]))
        if (side.fates[k] == SideReport::Fate::given_flux && jet.t > 0 && jet.order_in_space() > 0)
          with_rate.push_back(jet.function);
    for (const auto &[typed, given] : with_rate.empty() ? std::vector<RealCondition>() : side.in_force) {
      const Expression lowered = with_normal_derivatives(given, equation.names(), equation.dimension());
      if (holds_rate(lowered) || std::ranges::none_of(jet_variables(lowered), [&](const JetVariable &jet) {
            return jet.order_in_space() > 0 && contains(with_rate, jet.function);
          }))
        continue;
      const Expression miss = equation.miss_at_start(unfolding.in_typed_terms(lowered));
      const bool jumps = may_jump(given, [](const std::string &name) { return name == "t"; });
      const auto space = std::make_shared<const Space>(paired.form.mesh, Element::lagrange, 1);
      if (jumps || mean_of(miss, space, side.id) > noticeable * mean_of(miss, space, {}))
        return fmt::format("the weak form holds only the rate of '{}' on {}, which {}", typed->text,
                           paired.form.mesh->name_of_side(side.id),
                           jumps ? "may jump in time" : "Initial does not meet");
    }
  }
  return "";
}

std::string open_side(const Equation &equation, const PairedForm &paired) {
  for (const auto &side : paired.sides) {
    if (std::ranges::count(side.fates, SideReport::Fate::untouched) < std::ssize(side.fates) ||
        paired.form.mesh->is_axis(side.id))
      continue;
    const auto space = std::make_shared<const Space>(paired.form.mesh, Element::lagrange, 1);
    const Symbol symbol(equation.multiplied_out, equation.names(), 2);
    Vector factors;
    for (const auto &term : symbol.terms)
      factors.push_back(mean_of(equation.at_start(term.factor), space, side.id));
    // Any direction will do for a side that curves round.
    const Point outward{mean_of(normal(0), space, side.id), mean_of(normal(1), space, side.id)};
    const auto layers =
        symbol.boundary_layers(factors, std::hypot(outward[0], outward[1]) > 0.5 ? outward : Point{1, 0});
    if (std::isfinite(max_norm(factors)) && layers[0] > 0 && layers[1] > 0)
      return fmt::format(
          "too few conditions: waves enter through {}, which has none. Equations of first order have no flux "
          "that could be assumed to vanish, so give a value there, such as the velocity across the side",
          space->mesh->name_of_side(side.id));
  }
  return "";
}

std::string doubt_about_factors(const Equation &equation, const Unfolding &unfolding,
                                Smoothness &smoothness) {
  Expressions differentiated;
  for (const Expression lowered : unfolding.equations)
    std::ranges::copy(outer_factors(lowered), std::back_inserter(differentiated));
  for (const Expression part : in_order(equation.equations))
    if (axis_of(part))
      for (const Expression inner : in_order(part->arguments))
        if (axis_of(inner))
          differentiated.push_back(expanded(inner->arguments[0]));
  for (const Expression f : differentiated)
    if (const bool jumps = smoothness.jumps_visibly_at_seam(f); jumps || smoothness.is_unresolved(f))
      return fmt::format("the weak form needs the derivative of the factor {}, which {}",
                         printed(unfolding.in_typed_terms(f)),
                         jumps ? "jumps where the periodic sides meet" : "the mesh does not resolve");
  return "";
}

} // namespace galerkit

#include <galerkit/derivation/line_count.h>

#include <galerkit/equation/transport.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/pole.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Such an equation takes a value where the flow enters, which may be at both ends or at none. Two equations
// of first order that make one of second, as q = -k u_x and u_t + q_x = 0 do, carry nothing along.
bool has_transport(const Equation &equation, const Structure &structure, bool in_time) {
  const bool is_only_one = std::ranges::count(equation.multiplied_out, 1, highest_derivative) == 1;
  for (auto block : structure.blocks()) {
    std::erase_if(block, [&](size_t k) { return highest_derivative(equation.multiplied_out[k]) != 1; });
    const auto has_rate = [&](size_t k) { return holds_rate(equation.multiplied_out[k]); };
    for (const size_t k : block) {
      const Expression left = equation.multiplied_out[k];
      const FieldSymbol u(equation.fields[structure.matched[k]].name);
      const bool varies = !with_constants_folded(derivative(left, u.x->name)).constant();
      if ((in_time && (left.depends_on(u.t->name) || std::ranges::all_of(block, has_rate))) ||
          (is_only_one && varies))
        return true;
    }
  }
  return false;
}

// Where the flux vanishes whatever the solution, as x u_x does at 0, the condition is that the solution stays
// regular. It then meets the equation itself, which has lost its leading term there.
Expression assumed_condition(Expression flux, const Equation &equation, size_t k, double x) {
  if (k >= equation.multiplied_out.size() || !is_zero(substitute(flux, {{"x", x}})))
    return flux;
  const Expression there = substitute(equation.multiplied_out[k] - equation.sources[k], {{"x", x}});
  return std::isfinite(generic_value(there)) && !jet_variables(there).empty() ? there : flux;
}

EndConditions conditions_in_force(const Equation &equation, const Unfolding &unfolding,
                                  const PairedForm &paired) {
  EndConditions all;
  const Region &region = paired.form.mesh->region;
  for (const auto &side : paired.sides) {
    Expressions &here = all.at(side.id);
    for (const auto &condition : side.in_force)
      here.push_back(at_end(unfolding.in_typed_terms(condition.equation), equation.names(), side.id));
    for (size_t k = 0; k < side.fates.size(); ++k) {
      if (side.fates[paired.field_of(k)] != SideReport::Fate::no_flux)
        continue;
      here.push_back(assumed_condition(unfolding.in_typed_terms(side.fluxes[paired.field_of(k)]), equation, k,
                                       side.id == 0 ? region.lower[0] : region.upper[0]));
      if (!are_independent(here)) // Two equations may assume the same.
        here.pop_back();
    }
  }
  return all;
}

// Continuous elements leave a saw-tooth free unless an equation of first order is tested with the field that
// it differentiates and that field has one value, or two such equations make one of second order.
bool leaves_saw_tooth(const Equation &equation, const Structure &structure, const PairedForm &paired) {
  for (const auto &block : structure.blocks())
    if (const double order = structure.order_of(structure.matched, block);
        std::fmod(order, 2) == 1 && structure.order_of(paired.pairing, block) < order)
      return true;
  for (size_t k = 0; k < paired.pairing.size(); ++k) {
    const size_t field = paired.pairing[k];
    if (highest_derivative(equation.multiplied_out[k]) == 1 && structure.orders[k][field] == 1 &&
        structure.differentiations[k] == 0 && !equation.fields[field].has_zero_mean &&
        std::ranges::count(paired.form.boundary_values, field, &BoundaryValue::field) != 1)
      return true;
  }
  return false;
}

// Terms such as u_xx/x^2 and u_x/x^3 cancel on the solution, but not once a hidden field stands in one of
// them.
bool is_singular_at_an_end(const Equation &equation, const Region &region) {
  for (const Expression left : equation.multiplied_out)
    for (const auto &jet : highest_derivative(left) > 2 ? jet_variables(left) : std::vector<JetVariable>())
      for (const double x : {region.lower[0], region.upper[0]})
        if (const Expression factor = derivative(left, jet.name());
            std::ranges::any_of(denominators_in({factor}), [&](Expression divisor) {
              return is_zero(substitute(divisor, {{"x", x}}));
            }))
          return true;
  return false;
}

} // namespace

LineCount::LineCount(const Equation &equation, const Unfolding &unfolding, const PairedForm &paired,
                     bool in_time)
    : in_force(conditions_in_force(equation, unfolding, paired)) {
  const Structure structure(equation.multiplied_out, equation.names());
  const EndCounts needed(equation, paired.form.mesh->region, in_time);
  const std::array given{in_force[0].size(), in_force[1].size()};
  // A field such as w = u^2 may have values too. They only repeat those of u.
  size_t repeated = 0;
  for (size_t k = 0; k < structure.matched.size(); ++k) {
    const bool is_algebraic =
        highest_derivative(equation.multiplied_out[k]) == 0 && !holds_rate(equation.multiplied_out[k]);
    repeated += 2 * std::max<size_t>(structure.differentiations[k], is_algebraic ? 1 : 0);
  }
  const size_t means = std::ranges::count(equation.fields, true, &Equation::Field::has_zero_mean);
  const bool are_too_many = given[0] + given[1] > needed.total + repeated;
  if (has_transport(equation, structure, in_time)) {
    // A single transport equation gets its warnings from its velocity.
    if (in_time && std::ranges::none_of(transports_in(equation, in_time), &Transport::is_alone) &&
        (given[0] < needed.least[0] || given[1] < needed.least[1] ||
         (are_too_many && needed.least[0] + needed.least[1] == needed.total)))
      warning = needed.complaint(given);
  } else if (given[0] + given[1] + means < needed.total || are_too_many) {
    const bool are_all_typed =
        paired.sides[0].in_force.size() + paired.sides[1].in_force.size() == given[0] + given[1];
    const std::string complaint =
        needed.complaint(given) + (are_all_typed ? "" : ", with those that the weak form assumes");
    if (!are_too_many || !are_all_typed || structure.matched.size() == 1)
      throw Mismatch(complaint);
    doubt = complaint;
  } else if (leaves_saw_tooth(equation, structure, paired)) {
    doubt = "the weak form of the equations of first order may leave a saw-tooth free";
  }
  if (doubt.empty() && equation.hoops() == 0 && is_singular_at_an_end(equation, paired.form.mesh->region))
    doubt = "the weak form of an equation above second order is not sound with a factor that has a pole at "
            "an end";
}

} // namespace galerkit

#include <galerkit/derivation/hidden_fields.h>

#include <algorithm>

namespace galerkit {
namespace {

// The highest order in space among the rates of a field.
size_t order_of_rates(const Equation &equation, const std::string &field) {
  size_t order = 0;
  for (const Expression left : equation.multiplied_out)
    for (const auto &jet : jet_variables(left))
      order = jet.function == field && jet.t > 0 ? std::max(order, jet.order_in_space()) : order;
  return order;
}

// Whether a term such as u_xxt would miss this condition if it were taken as {u_t}_xx. That field gets the
// rate of a value of u, and at fourth order has no slope unless it has a value of its own.
bool escapes_hidden_rate(const Equation &equation, const std::string &field, Expression typed) {
  const size_t mixed = order_of_rates(equation, field);
  const Expression condition = with_normal_derivatives(typed, {field}, equation.dimension());
  const auto jets = jet_variables(condition);
  if (mixed < 2 || std::ranges::count(jets, field, &JetVariable::function) == 0 ||
      (holds_rate(condition) && mixed == 2))
    return false;
  if (may_jump(condition, [](const std::string &name) { return name == "t"; }))
    return true;
  const bool is_fixed_slope =
      !condition.depends_on("t") && std::ranges::all_of(jets, [](const JetVariable &jet) {
        return jet.order_in_space() == 1 && jet.t == 0;
      });
  return mixed > 2 && highest_derivative(condition) > 0 && !is_fixed_slope;
}

Unfolding::MixedRates mixed_rates_for(const Equation &equation) {
  for (const auto &field : equation.fields)
    if (equation.orders_of(field.name).in_time == 2)
      for (const auto &condition : equation.conditions)
        if (escapes_hidden_rate(equation, field.name, condition.equation))
          return Unfolding::MixedRates::of_field;
  return Unfolding::MixedRates::of_hidden_rate;
}

// Whether a derivative on the way to this one has point masses, which its formula does not show.
bool has_rough_start(const Equation &equation, const JetVariable &jet, Smoothness &smoothness) {
  for (size_t x = 0; x <= jet.x; ++x)
    for (size_t y = 0; y <= jet.y && x + y < jet.order_in_space(); ++y)
      if (smoothness.hides_point_masses(
              equation.at_start(JetVariable{jet.function, x, y, jet.t}.expression())))
        return true;
  return false;
}

Unfolding unfolded(const Equation &equation, std::array<bool, 2> periodic,
                   Unfolding::MixedRates mixed_rates) {
  if (equation.is_weak_form())
    return Unfolding(equation.weak_form);
  try {
    Expressions with_fluxes;
    for (const Expression typed : equation.equations)
      with_fluxes.push_back(with_fluxes_kept(typed));
    return {with_fluxes, equation.dimension(), periodic, mixed_rates, equation.hoops()};
  } catch (const InputError &error) {
    throw InputError(equations_key, error.what());
  }
}

} // namespace

Unfolding unfolding_of(const Equation &equation, std::array<bool, 2> periodic) {
  return unfolded(equation, periodic, mixed_rates_for(equation));
}

std::optional<Names> released_unknowns(const Equation &equation, const Unfolding &unfolding,
                                       std::array<bool, 2> periodic) {
  if (mixed_rates_for(equation) == Unfolding::MixedRates::of_hidden_rate)
    return {};
  const Unfolding released = unfolded(equation, periodic, Unfolding::MixedRates::of_hidden_rate);
  Names names = equation.names();
  for (const auto &hidden : released.hidden) {
    const auto same =
        std::ranges::find(unfolding.hidden, released.in_typed_terms(hidden.value),
                          [&](const Unfolding::Hidden &own) { return unfolding.in_typed_terms(own.value); });
    names.push_back(same == unfolding.hidden.end() ? "" : same->name);
  }
  return names;
}

// Only a hidden field with a rate needs a start. The others follow from their equations.
void add_hidden_unknowns(VariationalProblem &form, const Equation &equation, const Unfolding &unfolding,
                         Smoothness &smoothness) {
  Expression all = 0;
  for (const Expression lowered : unfolding.equations)
    all += lowered;
  const auto jets = jet_variables(all);
  for (const auto &hidden : unfolding.hidden) {
    const Expression typed = unfolding.in_typed_terms(hidden.value);
    const auto derivatives = jet_variables(typed);
    const size_t owner = index_in(equation.names(), derivatives[0].function);
    const auto &given =
        derivatives[0].t == 0 ? equation.fields[owner].initial : equation.fields[owner].initial_rate;
    form.unknowns.push_back({hidden.name, form.unknowns[owner].degree});
    if (const FieldSymbol parent(hidden.parent); hidden.value == parent.xx + parent.yy)
      form.unknowns.back().laplacian_of = hidden.parent;
    if (std::ranges::none_of(
            jets, [&](const JetVariable &jet) { return jet.function == hidden.name && jet.t > 0; }))
      continue;
    form.shown[equation.fields[owner].typed].has_hidden_rate = true;
    if (!given)
      continue;
    form.unknowns.back().initial = Formula(equation.at_start(typed), given->key);
    if (holds_rate(hidden.value) || std::ranges::none_of(derivatives, [&](const JetVariable &jet) {
          return has_rough_start(equation, jet, smoothness);
        }))
      continue;
    // So do the hidden fields that it is a derivative of.
    form.unknowns.back().initial = Formula(0, given->key);
    for (auto link = std::ranges::find(unfolding.hidden, hidden.name, &Unfolding::Hidden::name);
         link != unfolding.hidden.end() && !holds_rate(link->value);
         link = std::ranges::find(unfolding.hidden, link->parent, &Unfolding::Hidden::name))
      form.unknowns[index_in(form.names(), link->name)].starts_weakly = true;
  }
}

// A value with a scalar has no rate beforehand. There the hidden field keeps its own equation.
void add_rates_of_boundary_values(VariationalProblem &form, const Unfolding &unfolding) {
  const Names fields = form.names();
  for (const auto &given : std::vector(form.boundary_values))
    if (const auto *rate = unfolding.rate_of(fields[given.field]);
        rate != nullptr && !has_scalar(given.value))
      form.boundary_values.push_back({index_in(fields, rate->name),
                                      given.where,
                                      {derivative(given.value, "t"), given.value.key},
                                      false,
                                      given.vertex});
}

} // namespace galerkit

#include <galerkit/collocation/conditions.h>

#include <galerkit/collocation/end_values.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

std::array<size_t, 2> counts_of(const EndConditions &conditions) {
  return {conditions[0].size(), conditions[1].size()};
}

InputError repeated_at(size_t end) {
  return {conditions_key,
          fmt::format("too many conditions on {}: two of them fix the same value; remove or change one",
                      end == 0 ? "left" : "right")};
}

// With the fewest replaced conditions first.
std::vector<EndConditions> typed_choices(const Equation &equation, const Mesh &mesh) {
  const auto by_side = choices_by_side(equation.conditions, mesh.named_sides());
  std::vector<EndConditions> all;
  for (const auto &left : by_side[0])
    for (const auto &right : by_side[1]) {
      EndConditions &both = all.emplace_back();
      for (const size_t end : {0, 1})
        for (const auto &condition : end == 0 ? left : right)
          both[end].push_back(at_end(condition.equation, equation.names(), end));
    }
  std::ranges::stable_sort(all, std::greater(),
                           [](const EndConditions &both) { return both[0].size() + both[1].size(); });
  return all;
}

// Sets so many conditions apart that the rest suit the fields. Any such choice states the same problem.
// Taking them from the fuller end spares the sparse solver an initial value problem, which may grow
// exponentially.
std::optional<ChosenConditions> with_surplus_apart(const ChosenConditions &given, size_t surplus,
                                                   const EndCounts &needed) {
  const EndConditions &all = given.of_fields;
  if (all[0].size() + all[1].size() != needed.total + surplus)
    return {};
  if (surplus == 0)
    return needed.admits(counts_of(all)) && are_independent(all[0]) && are_independent(all[1])
               ? std::optional(given)
               : std::nullopt;
  const size_t fuller = all[1].size() > all[0].size() ? 1 : 0;
  for (const bool has_rate : {true, false}) // The rate of a scalar belongs in the row of a scalar.
    for (const size_t end : {fuller, 1 - fuller})
      for (size_t k = all[end].size(); k-- > 0;) {
        if (std::ranges::any_of(scalars_in(all[end][k]), &JetVariable::t) != has_rate)
          continue;
        ChosenConditions fewer = given;
        fewer.surplus[end].push_back(all[end][k]);
        fewer.of_fields[end].erase(fewer.of_fields[end].begin() + static_cast<std::ptrdiff_t>(k));
        if (auto chosen = with_surplus_apart(fewer, surplus - 1, needed))
          return chosen;
      }
  return {};
}

} // namespace

ChosenConditions choose_conditions(const Equation &equation, const Mesh &mesh,
                                   const std::optional<EndConditions> &with_assumed, bool in_time) {
  auto choices = typed_choices(equation, mesh);
  const size_t surplus = equation.surplus_conditions();
  if (mesh.periodic[0] && surplus > 0)
    throw InputError(
        equations_key,
        "each scalar needs an equation, such as integral(u) = 1, since a periodic line takes no condition");
  if (mesh.periodic[0])
    return {};
  if (with_assumed)
    choices = {*with_assumed};
  const EndCounts needed(equation, mesh.region, in_time);
  if (needed.turns)
    throw InputError(equations_key,
                     "waves run one way at one end and the other way at the other, so the conditions are "
                     "not as many as the order in x. Collocation does not cover that");
  for (const auto &choice : choices)
    if (const auto chosen = with_surplus_apart({choice, {}}, surplus, needed))
      return *chosen;
  if (surplus > 0)
    throw InputError(
        conditions_key,
        fmt::format("the problem is of order {} in x and has {} scalar(s) without an equation, so it takes "
                    "{} independent conditions, but has {} on left and {} on right. Give them all, also one "
                    "of no flux such as u_x = 0, or give each scalar an equation",
                    needed.total, surplus, needed.total + surplus, choices[0][0].size(),
                    choices[0][1].size()));
  const auto plausible = std::ranges::find_if(choices, [](const EndConditions &choice) {
    return are_independent(choice[0]) && are_independent(choice[1]);
  });
  if (plausible == choices.end())
    throw repeated_at(are_independent(choices.back()[0]) ? 1 : 0);
  const auto given = counts_of(*plausible);
  if (equation.fields.size() > equation.typed_fields.size())
    throw InputError(conditions_key, needed.complaint(given) +
                                         ". Real and imaginary parts count as two, and a field is "
                                         "real unless its equation or its Initial is complex");
  throw InputError(conditions_key,
                   needed.complaint(given) + (given[0] + given[1] < needed.total
                                                  ? ". Give them all, also one of no flux such as u_x = 0"
                                                  : ""));
}

void require_conditions_kept_by_extrapolation(const Equation &equation, const EndConditions &conditions,
                                              const Region &region) {
  constexpr double noticeable = 1e-5; // Of its size along the line. The tail of a pulse may miss by less.
  constexpr size_t intervals = 97;    // A prime, so that the zeros of a sine are not all that is seen.
  Points along;
  for (size_t i = 0; i <= intervals; ++i)
    along.add({std::lerp(region.lower[0], region.upper[0], to_real(i) / intervals), 0});
  for (const size_t end : {0, 1})
    for (const Expression condition : conditions[end]) {
      if (std::ranges::none_of(
              jet_variables(condition),
              [&](const JetVariable &jet) { return equation.orders_of(jet.function).in_time > 0; }) ||
          holds_rate(condition))
        continue;
      Vector misses = Tabulator(Formula(equation.miss_at_start(condition)), region).with_limits(along, 0);
      std::ranges::replace_if(
          misses, [](double miss) { return !std::isfinite(miss); }, 0);
      const std::string fault = condition.depends_on("t")            ? "changes in time"
                                : has_scalar(condition)              ? "holds a scalar"
                                : !is_affine_in_functions(condition) ? "is not linear"
                                : misses[end * intervals] > noticeable * max_norm(misses)
                                    ? "Initial does not meet"
                                    : "";
      if (!fault.empty())
        throw InputError(
            "Time/Order",
            fmt::format("with collocation, an even order cannot keep '{} = 0' on {}, which {}; take "
                        "an odd one",
                        printed(condition), end == 0 ? "left" : "right", fault));
    }
}

FirstOrderSystem first_order_for(const Equation &equation, const EndConditions &conditions,
                                 const Region &region, Smoothness &smoothness) {
  FirstOrderSystem system(equation, smoothness, FirstOrderSystem::Fluxes::named);
  if (needs_limit(system, conditions[0], region, 0) || needs_limit(system, conditions[1], region, 1))
    return {equation, smoothness, FirstOrderSystem::Fluxes::multiplied_out};
  return system;
}

EndConditions lowered_conditions(const FirstOrderSystem &system, const EndConditions &conditions,
                                 const Region &region) {
  EndConditions lowered;
  for (const size_t end : {0, 1}) {
    for (const Expression condition : conditions[end])
      if (const auto jets = jet_variables(system.with_hidden_rates(condition));
          std::ranges::count(jets, 2, &JetVariable::t) > 0)
        throw InputError(conditions_key, "'" + printed(condition) +
                                             " = 0' has a second derivative in time, which the "
                                             "equations do not have");
    lowered[end] = conditions_in_unknowns(system, conditions[end], region, end);
    if (!are_independent(lowered[end]))
      throw repeated_at(end);
    if (std::ranges::any_of(lowered[end],
                            [](Expression condition) { return highest_derivative(condition) > 2; }))
      throw InputError(conditions_key,
                       "a condition has a derivative far above those of the equations; write it with "
                       "lower ones");
  }
  return lowered;
}

} // namespace galerkit

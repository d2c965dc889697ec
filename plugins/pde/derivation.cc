#include "derivation.h"

#include "by_parts.h"
#include "pairing.h"

#include <galerkit/assembly/expression_form.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>
#include <galerkit/weak_form/boundary_conditions.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace galerkit::pde {
namespace {

Expression source_symbol(size_t k) { return variable("source " + std::to_string(k + 1)); }

Unfolding unfolded(const RealSystem &system, std::array<bool, 2> periodic) {
  if (system.equations.empty())
    return Unfolding(system.weak_form);
  try {
    return {system.equations, system.evaluate.dimension, periodic};
  } catch (const InputError &error) {
    throw InputError(equations_key, error.what());
  }
}

// The parts that can leave their range, to explain a failure with.
void add_risky_parts(Expression f, const std::string &key, Formulas &parts) {
  std::set<const Node *> guarded; // By an if(...), so that they may be out of range where they do not count.
  for (const Expression part : in_order({f}))
    if (part->operation == Operation::select)
      for (const Expression inner : in_order(part->arguments))
        guarded.insert(inner.get());
  for (const Expression part : in_order({f}))
    if (part->operation >= Operation::divide && !guarded.contains(part.get()))
      parts.emplace_back(part, key);
}

void require_integrand(Expression integrand, const std::string &key) {
  if (!is_linear_in_tests(integrand))
    throw InputError(key, "each term needs exactly one factor test(...), or a derivative of it");
  for (const auto &jet : jet_variables(integrand))
    if (jet.order_in_space() > 1 || jet.t > (jet.function.starts_with("test_") ? 0 : 1))
      throw InputError(
          key, printed(jet.expression()) +
                   " has no meaning on continuous elements; integrate by parts, add a field for it, or use " +
                   equations_key);
}

} // namespace

size_t count_unknowns(const Input &input, const std::vector<TypedCondition> &conditions, size_t dimension,
                      std::array<bool, 2> periodic) {
  const RealSystem system(input, conditions, dimension);
  return system.fields.size() + unfolded(system, periodic).hidden.size();
}

Derivation::Derivation(const Input &typed, const std::vector<TypedCondition> &conditions, Formulation start,
                       const std::vector<size_t> &degrees)
    : system(typed, conditions, start.mesh->region.dimension), form(std::move(start)),
      unfolding(unfolded(system, form.mesh->is_closed() ? std::array{true, true} : form.mesh->periodic)),
      input(typed) {
  require_each_field_used();
  add_unknowns(degrees);
  std::vector<RealCondition> real_conditions;
  for (const auto &condition : conditions)
    for (const Expression equation : equations_of(condition, system.evaluate, system.exact()))
      real_conditions.push_back({&condition, unfolding.rewritten(equation)});
  input.weak_form ? add_weak_form(real_conditions) : add_equations(real_conditions);
  add_rates_of_boundary_values();

  // The sources come last, so that the description stays short and no rule differentiates them.
  std::map<std::string, Expression> sources;
  for (size_t k = 0; k < system.sources.size(); ++k) {
    sources[source_symbol(k)->name] =
        form.user_formulas.emplace_back(form.continued_source(system.sources[k]));
  }
  form.integrand = substitute(form.integrand, sources);
  for (const auto &equation : system.equations)
    add_risky_parts(expanded(equation), equations_key, form.user_formulas);
  add_risky_parts(system.weak_form, weak_form_key, form.user_formulas);
  warn_of_equal_degrees();
}

void Derivation::require_each_field_used() const {
  Expression all = system.weak_form;
  for (const auto &equation : system.equations) {
    if (jet_variables(equation).empty())
      throw InputError(equations_key, "'" + printed(equation) + " = 0' holds no field");
    all += equation;
  }
  const auto jets = jet_variables(all);
  for (const auto &name : system.names())
    for (const auto &function : input.weak_form ? Names{name, "test_" + name} : Names{name})
      if (std::ranges::count(jets, function, &JetVariable::function) == 0)
        throw InputError(
            input.weak_form ? weak_form_key : equations_key,
            printed(variable(function)) +
                " occurs nowhere, so the problem is singular; use it, or remove it from Equation/Fields");
}

void Derivation::add_unknowns(const std::vector<size_t> &degrees) {
  for (const auto &field : system.fields) {
    const std::string &typed = input.fields[field.typed];
    if (form.shown.size() == field.typed)
      form.shown.push_back({typed, form.unknowns.size(), 0, {}});
    ++form.shown.back().count;
    if (field.exact)
      form.shown.back().exact.push_back(*field.exact);
    form.unknowns.push_back(
        {field.name, degrees[field.typed], field.initial, contains(input.zero_mean, typed)});
    const bool has_second_rate = unfolding.rate_of(field.name) != nullptr;
    if (has_second_rate != field.initial_rate.has_value())
      throw InputError(
          "Equation/Initial rate",
          has_second_rate
              ? fmt::format("{0} has {0}_tt, so it needs its rate at the start", typed)
              : fmt::format("there is no {0}_tt, so write free for {0}, or remove the key", typed));
  }
  add_hidden_unknowns();
}

void Derivation::add_hidden_unknowns() {
  Expression all = 0;
  for (const auto &equation : unfolding.equations)
    all += equation;
  const auto jets = jet_variables(all);
  // The start of each hidden field as a formula. Only one with a rate needs it; the others follow from their
  // equations.
  std::map<std::string, std::optional<Formula>> starts;
  std::map<std::string, size_t> owners; // The user's field that each one belongs to.
  for (const auto &field : system.fields) {
    owners[field.name] = field.typed;
    starts[field.name] = field.initial;
    if (const auto *rate = unfolding.rate_of(field.name))
      starts[rate->name] = field.initial_rate;
  }
  for (const auto &hidden : unfolding.hidden) {
    if (const auto &parent = starts[hidden.parent]; parent && !starts.contains(hidden.name))
      starts[hidden.name] = Formula(with_functions(hidden.value, {{hidden.parent, *parent}}), parent->key);
    const bool has_rate = std::ranges::any_of(
        jets, [&](const JetVariable &jet) { return jet.function == hidden.name && jet.t > 0; });
    const size_t degree =
        std::ranges::find(form.unknowns, hidden.parent, &Formulation::Unknown::name)->degree;
    form.unknowns.push_back({hidden.name, degree, has_rate ? starts[hidden.name] : std::nullopt});
    owners[hidden.name] = owners.at(hidden.parent);
    form.shown[owners[hidden.name]].has_hidden_rate |= has_rate;
  }
}

void Derivation::add_equations(const std::vector<RealCondition> &conditions) {
  const Names fields = form.names();
  const auto candidates = pairings(system.equations, system.names());
  std::exception_ptr first_mismatch;
  for (const Pairing &pairing : candidates) {
    Formulation trial = form;
    trial.checks_conditions = true;
    for (size_t k = 0; k < fields.size(); ++k) {
      const bool is_typed = k < pairing.size(), has_source = is_typed && system.sources[k].constant() != 0.0;
      try {
        trial.integrand += by_parts(unfolding.equations[k] - (has_source ? source_symbol(k) : 0),
                                    test_function(fields[is_typed ? pairing[k] : k]));
      } catch (const InputError &error) {
        throw InputError(equations_key, error.what());
      }
    }
    trial.description = describe_integrand(trial);
    try {
      add_conditions(trial, conditions);
      form = std::move(trial);
      return;
    } catch (const Mismatch &) {
      first_mismatch = first_mismatch ? first_mismatch : std::current_exception();
    }
  }
  std::rethrow_exception(first_mismatch);
}

void Derivation::add_weak_form(const std::vector<RealCondition> &conditions) {
  const Names fields = form.names();
  form.integrand = unfolding.equations[0];
  require_integrand(form.integrand, weak_form_key);
  for (size_t k = 0; k < fields.size(); ++k)
    if (k >= system.sources.size())
      form.integrand += unfolding.equations[1 + k - system.sources.size()] * test_function(fields[k]);
    else if (system.sources[k].constant() != 0.0)
      form.integrand -= source_symbol(k) * test_function(fields[k]);
  for (const auto &[sides, tree] : input.boundary_weak_form) {
    const Expression integrand = unfolding.rewritten(system.real_integrand(tree));
    require_integrand(integrand, tree.key);
    form.boundary_integrals.push_back({form.mesh->sides(sides, tree.key), integrand});
  }
  form.description = describe_integrand(form);
  add_conditions(form, conditions);
}

void Derivation::add_rates_of_boundary_values() {
  const Names fields = form.names();
  for (const auto &[field, where, value, is_slope] : std::vector(form.boundary_values))
    if (const auto *rate = unfolding.rate_of(fields[field]))
      form.boundary_values.push_back(
          {static_cast<size_t>(std::ranges::find(fields, rate->name) - fields.begin()),
           where,
           {derivative(value, "t"), value.key}});
}

// A field that only holds others to a constraint needs a smaller space than they have.
void Derivation::warn_of_equal_degrees() const {
  for (const auto &multiplier : form.unknowns) {
    Expression constraint = 0;
    for (const Slot slot : slots_in(2))
      constraint += derivative(form.integrand, derivative_of("test_" + multiplier.name, slot)->name);
    const auto jets = jet_variables(constraint);
    const auto is_constrained = [&](const JetVariable &jet) {
      return jet.t == 0 && jet.order_in_space() == 1 && jet.function != multiplier.name &&
             std::ranges::find(form.unknowns, jet.function, &Formulation::Unknown::name)->degree <=
                 multiplier.degree;
    };
    if (jets.size() > 1 && std::ranges::all_of(jets, is_constrained) &&
        !form.integrand.depends_on(test_function(multiplier.name).x->name))
      warn(
          "equal degrees",
          fmt::format(
              "{0} acts as a pressure, and is unstable unless its degree is below that of the fields that it "
              "constrains; give one for each in Mesh/Degree, as in 2; 2; 1",
              multiplier.name));
  }
}

} // namespace galerkit::pde

#include <galerkit/derivation/derivation.h>

#include <galerkit/derivation/by_parts.h>
#include <galerkit/derivation/pairing.h>

#include <galerkit/derivation/diagnosis.h>
#include <galerkit/derivation/unfolding.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>
#include <galerkit/galerkin/boundary_conditions.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace galerkit {
namespace {

Expression source_symbol(size_t k) { return variable("source " + std::to_string(k + 1)); }

Unfolding unfolded(const Equation &system, std::array<bool, 2> periodic) {
  if (system.is_weak_form())
    return Unfolding(system.weak_form);
  try {
    return {system.equations, system.dimension(), periodic};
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
    if (jet.order_in_space() > 1 || jet.t > (jet.is_test() ? 0 : 1))
      throw InputError(
          key, printed(jet.expression()) +
                   " has no meaning on continuous elements; integrate by parts, add a field for it, or use " +
                   equations_key);
}

class Derivation {
public:
  /// `start` has the mesh and the times, and `degrees` one for each of the user's fields.
  Derivation(const Equation &given, VariationalProblem start, const std::vector<size_t> &degrees);

  VariationalProblem form;

private:
  void add_unknowns(const std::vector<size_t> &degrees);
  void add_hidden_unknowns();
  void add_equations(const std::vector<RealCondition> &conditions);
  void add_weak_form(const std::vector<RealCondition> &conditions);
  void add_rates_of_boundary_values();
  void warn_of_equal_degrees() const;

  const Equation &system;
  Unfolding unfolding;
};

Derivation::Derivation(const Equation &given, VariationalProblem start, const std::vector<size_t> &degrees)
    : form(std::move(start)), system(given),
      unfolding(unfolded(system, form.mesh->is_closed() ? std::array{true, true} : form.mesh->periodic)) {
  add_unknowns(degrees);
  std::vector<RealCondition> conditions = system.conditions;
  for (auto &condition : conditions)
    condition.equation = unfolding.rewritten(condition.equation);
  system.is_weak_form() ? add_weak_form(conditions) : add_equations(conditions);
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
  form.add_integrals(system.integrals, [&](Expression density) { return unfolding.rewritten(density); });
}

void Derivation::add_unknowns(const std::vector<size_t> &degrees) {
  for (const auto &field : system.fields) {
    const std::string &typed = system.typed_fields[field.typed];
    if (form.shown.size() == field.typed)
      form.shown.push_back({typed, form.unknowns.size(), 0, {}});
    ++form.shown.back().count;
    if (field.exact)
      form.shown.back().exact.push_back(*field.exact);
    form.unknowns.push_back({field.name, degrees[field.typed], field.initial, field.has_zero_mean});
  }
  add_hidden_unknowns();
}

void Derivation::add_hidden_unknowns() {
  Expression all = 0;
  for (const auto &equation : unfolding.equations)
    all += equation;
  const auto jets = jet_variables(all);
  // The start of each hidden field as a formula.
  // Only one with a rate needs it; the others follow from their equations.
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
        std::ranges::find(form.unknowns, hidden.parent, &VariationalProblem::Unknown::name)->degree;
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
    VariationalProblem trial = form;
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
  for (const auto &[sides, given] : system.boundary_weak_form) {
    const Expression integrand = unfolding.rewritten(given);
    require_integrand(integrand, given.key);
    form.boundary_integrals.push_back({form.mesh->sides(sides, given.key), integrand});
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
      constraint += derivative(form.integrand, derivative_of(test_name(multiplier.name), slot)->name);
    const auto jets = jet_variables(constraint);
    const auto is_constrained = [&](const JetVariable &jet) {
      return jet.t == 0 && jet.order_in_space() == 1 && jet.function != multiplier.name &&
             std::ranges::find(form.unknowns, jet.function, &VariationalProblem::Unknown::name)->degree <=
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

} // namespace

void declare_galerkin(Parameters &parameters, GalerkinSettings &settings) {
  constexpr size_t default_order = 3; // Radau IIA, which rough data do not upset.
  settings.mesh.takes_degree_per_field = true;
  settings.mesh.declare(parameters, MeshSettings::Kind::line_or_plane);
  settings.adaptivity.declare_cycles(parameters);
  settings.adaptivity.declare_levels(parameters);
  settings.time_settings.declare(parameters, default_order);
  settings.declare_solvers(parameters);
}

std::unique_ptr<DiscreteMethod> derive_galerkin(const Equation &equation, GalerkinSettings &settings,
                                                Parameters &parameters, Question question) {
  const bool evolves = question == Question::evolution;
  if (evolves)
    settings.time_settings.complete(parameters);
  MeshSettings mesh = settings.mesh;
  mesh.unknowns_per_node = [&](size_t /*dimension*/, std::array<bool, 2> periodic) {
    return (equation.fields.size() + unfolded(equation, periodic).hidden.size()) *
           (evolves ? settings.time_settings.stages() : 1);
  };
  VariationalProblem start;
  start.mesh = mesh.make_mesh(parameters, equation.typed_fields.size());
  start.first_step = parameters.number("Time/Step");
  start.end = parameters.number("Time/End");
  VariationalProblem problem = Derivation(equation, start, mesh.degrees(equation.typed_fields)).form;
  auto diagnosis = std::make_shared<Diagnosis>(equation, problem, evolves);
  return galerkin_method(std::move(problem), settings, std::move(diagnosis), parameters, question);
}

} // namespace galerkit

#include <galerkit/derivation/derivation.h>

#include <galerkit/assembly/range_fault.h>
#include <galerkit/derivation/assumptions.h>
#include <galerkit/derivation/by_parts.h>
#include <galerkit/derivation/diagnosis.h>
#include <galerkit/derivation/free_rotation.h>
#include <galerkit/derivation/hidden_fields.h>
#include <galerkit/derivation/hinged_corners.h>
#include <galerkit/derivation/line_count.h>
#include <galerkit/derivation/point_loads.h>
#include <galerkit/derivation/soundness.h>
#include <galerkit/derivation/stabilization.h>
#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>
#include <galerkit/galerkin/boundary_conditions.h>
#include <galerkit/galerkin/shown_fields.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

Expression source_symbol(size_t k) { return variable("source " + std::to_string(k + 1)); }

std::array<bool, 2> periodic_axes(const Mesh &mesh) {
  return mesh.is_closed() ? std::array{true, true} : mesh.periodic;
}

void require_integrand(Expression integrand, const std::string &key) {
  if (!is_linear_in_tests(integrand))
    throw InputError(key, "each term needs exactly one factor test(...), or a derivative of it");
  for (const auto &jet : jet_variables(integrand))
    if (const bool is_cellwise = derivative(integrand, jet.name()).depends_on(cell_size()->name);
        jet.order_in_space() > (is_cellwise ? 2 : 1) || jet.t > (jet.is_test() ? 0 : 1))
      throw InputError(
          key, printed(jet.expression()) +
                   " has no meaning on continuous elements; integrate by parts, add a field for it, or use " +
                   equations_key +
                   ". Only a term with the factor cell_size may have second derivatives, which then hold "
                   "within each cell");
}

class Derivation {
public:
  /// `start` has the mesh and the times, and `degrees` one for each of the user's fields.
  Derivation(const Equation &given, VariationalProblem start, const std::vector<size_t> &degrees,
             bool is_in_time);

  DerivedProblem result;

private:
  void add_unknowns(const std::vector<size_t> &degrees);
  void add_scalars();
  PairedForm paired(const Pairing &tried, const std::vector<RealCondition> &conditions) const;
  void add_equations(const std::vector<RealCondition> &conditions);
  void judge(const PairingChoice &choice);
  void add_point_masses(Expression equation, Expression test);
  void add_weak_form(const std::vector<RealCondition> &conditions);
  void add_boundary_weak_form();
  void warn_of_equal_degrees();

  const Equation &system;
  bool in_time;
  VariationalProblem form;
  Unfolding unfolding;
  Smoothness smoothness;
  Pairing pairing; // Empty for a weak form.
};

Derivation::Derivation(const Equation &given, VariationalProblem start, const std::vector<size_t> &degrees,
                       bool is_in_time)
    : system(given), in_time(is_in_time), form(std::move(start)),
      unfolding(unfolding_of(system, periodic_axes(*form.mesh))),
      smoothness(form.mesh, quadrature_degree(std::ranges::max(degrees)), in_time ? form.end : 0) {
  add_unknowns(degrees);
  add_hidden_unknowns(form, system, unfolding, smoothness);
  form.released_unknowns = released_unknowns(system, unfolding, periodic_axes(*form.mesh));
  std::vector<RealCondition> conditions = system.conditions;
  for (auto &condition : conditions)
    condition.equation = unfolding.rewritten_condition(condition.equation);
  add_scalars();
  add_boundary_weak_form();
  system.is_weak_form() ? add_weak_form(conditions) : add_equations(conditions);
  result.in_unknowns = [kept = unfolding](Expression f) { return kept.rewritten(f); };
  std::ranges::move(add_point_sources(form, system, pairing, result.in_unknowns),
                    std::back_inserter(result.assumptions));
  add_rates_of_boundary_values(form, unfolding);

  // The sources come last, so that the description stays short and no rule differentiates them.
  std::map<std::string, Expression> sources;
  Expressions by_equation;
  for (size_t k = 0; k < system.sources.size(); ++k)
    sources[source_symbol(k)->name] =
        by_equation.emplace_back(form.user_formulas.emplace_back(form.continued_source(system.sources[k])));
  if (system.stabilization != Stabilization::none)
    result.assumptions.push_back(add_stabilization(form, system, pairing, by_equation));
  form.integrand = substitute(form.integrand, sources);
  for (const auto &equation : system.multiplied_out)
    add_parts_with_range(equation, equations_key, form.user_formulas);
  for (const Expression part : system.stored)
    add_parts_with_range(part, equations_key, form.user_formulas);
  add_parts_with_range(system.weak_form + system.stored_weak_form, weak_form_key, form.user_formulas);
  warn_of_equal_degrees();
  if (result.singularity.empty())
    result.singularity = free_rotation(form);
  result.problem = std::move(form);
}

void Derivation::add_unknowns(const std::vector<size_t> &degrees) {
  form.shown = shown_fields_of(system);
  for (const auto &field : system.fields)
    form.unknowns.push_back({field.name, degrees[field.typed], field.initial, field.has_zero_mean});
}

void Derivation::add_scalars() {
  if (system.surplus_conditions() > 0)
    throw InputError(equations_key,
                     "a scalar has no equation. Add one, or let collocation take a further condition for it");
  form.scalars = system.scalars;
  for (auto &scalar : form.scalars) {
    if (!scalar.functional)
      continue;
    Formula &density = scalar.functional->density;
    density = {unfolding.rewritten(density), density.key};
    for (const auto &jet : jet_variables(density)) {
      if (jet.order_in_space() > 1 || jet.t > 1)
        throw InputError(equations_key, fmt::format("{} in {}(...) has no meaning on continuous elements; "
                                                    "integrate by parts, or add a field for it",
                                                    printed(jet.expression()), scalar.functional->word()));
      // The functional starts from the fields, so a hidden one needs a start too.
      if (const size_t k = index_in(form.names(), jet.function);
          k >= system.fields.size() && !form.unknowns[k].initial)
        form.unknowns[k].initial =
            Formula(system.at_start(unfolding.in_typed_terms(variable(jet.function))), initial_key);
    }
  }
}

PairedForm Derivation::paired(const Pairing &tried, const std::vector<RealCondition> &conditions) const {
  const Names fields = form.names();
  PairedForm trial{tried, form, {}};
  trial.form.checks_conditions = true;
  for (size_t k = 0; k < fields.size(); ++k) {
    const bool is_typed = k < tried.size(), has_source = is_typed && system.sources[k].constant() != 0.0;
    const Expression test = test_function(fields[trial.field_of(k)]);
    try {
      trial.form.integrand +=
          by_parts(unfolding.equations[k] - (has_source ? source_symbol(k) : 0), test, system.hoops());
    } catch (const InputError &error) {
      throw InputError(equations_key, error.what());
    }
    if (!is_typed)
      continue;
    trial.form.stored += system.stored[k] * test;
    trial.form.unknowns[tried[k]].typed_equation = system.origins[k].typed;
    trial.form.unknowns[tried[k]].is_across_axis = system.origins[k].is_across_axis;
  }
  trial.form.description = describe_integrand(trial.form);
  trial.sides = add_conditions(trial.form, conditions);
  return trial;
}

void Derivation::add_equations(const std::vector<RealCondition> &conditions) {
  const PairingChoice choice =
      choose_pairing(system, [&](const Pairing &tried) { return paired(tried, conditions); });
  judge(choice);
  form = choice.chosen.form;
  pairing = choice.chosen.pairing;
  result.assumptions = assumptions_in_words(system, unfolding, choice.chosen);
  for (size_t k = 0; k < system.equations.size(); ++k)
    add_point_masses(system.equations[k], test_function(system.fields[choice.chosen.pairing[k]].name));
}

void Derivation::judge(const PairingChoice &choice) {
  if (system.dimension() == 1 && !form.mesh->periodic[0]) {
    const LineCount count(system, unfolding, choice.chosen, in_time);
    result.at_ends = count.in_force;
    result.doubt = count.doubt;
    result.warnings["count of conditions"] = count.doubt + count.warning;
  }
  result.singularity = open_constant(system, choice.chosen);
  result.warnings["corner"] = check_hinged_corners(unfolding, choice.chosen);
  if (in_time && system.dimension() == 2)
    result.warnings["open side"] = open_side(system, choice.chosen);
  if (const std::string doubt = in_time ? doubt_about_rates(system, unfolding, choice.chosen) : "";
      !doubt.empty()) {
    result.doubt = doubt;
    result.warnings["rate of a condition"] =
        doubt + ", so the condition may not hold. Ramp it up smoothly from Initial";
  }
  if (choice.rival)
    result.warnings["ambiguous"] = result.ambiguity =
        ambiguity_between(choice.chosen, *choice.rival, unfolding);
  if (const std::string doubt = doubt_about_factors(system, unfolding, smoothness); !doubt.empty()) {
    result.doubt = doubt;
    result.warnings["factor"] =
        doubt + ", so the result may be that of another equation. Divide the equation by it, or "
                "put it inside the outermost divergence";
  }
}

// A term c dx(f) of first order has been multiplied out. What that misses at a seam or a steep step is put
// back as the integral of c f v n over the walls, less that of dx(c f v) over the cells. For a smooth f this
// is 0. Beside a shock it makes the scheme conserve whatever the error of quadrature.
void Derivation::add_point_masses(Expression equation, Expression test) {
  const Outline outline(equation, [](Expression part) { return axis_of(part).has_value(); });
  BoundaryPart walls(form.mesh->side_names.size());
  for (size_t id = 0; id < form.mesh->first_inner_id; ++id)
    walls[id] = !form.mesh->side_names[id].empty();
  for (const auto &[name, part] : outline.parts) {
    const Expression factor = derivative(outline.rest, name), inner = expanded(part->arguments[0]);
    if (is_kept_derivative(part) || highest_derivative(factor * inner) > 0 || holds_rate(factor * inner) ||
        std::ranges::any_of(outline.parts,
                            [&](const auto &other) { return factor.depends_on(other.first); }) ||
        !((system.stabilization != Stabilization::none && jet_variables(factor).empty()) ||
          smoothness.jumps_at_seam(inner) || smoothness.is_unresolved(inner)))
      continue;
    const bool is_along_x = axis_of(part) == "x";
    form.integrand -= divergence_along(factor * inner * test, is_along_x ? 0 : 1, system.hoops());
    if (std::ranges::count(walls, true) > 0)
      form.boundary_integrals.push_back({walls, factor * inner * test * normal(is_along_x ? 0 : 1)});
    form.description +=
        fmt::format("The derivative of {} has the point masses of its jumps.\n", printed(inner));
  }
}

void Derivation::add_boundary_weak_form() {
  for (const auto &[sides, given] : system.boundary_weak_form) {
    const Expression integrand = unfolding.rewritten(given);
    require_integrand(integrand, given.key);
    form.boundary_integrals.push_back({form.mesh->sides(sides, given.key), integrand});
  }
}

void Derivation::add_weak_form(const std::vector<RealCondition> &conditions) {
  const Names fields = form.names();
  form.integrand = unfolding.equations[0];
  form.stored = system.stored_weak_form;
  require_integrand(form.integrand, weak_form_key);
  for (size_t k = 0; k < fields.size(); ++k)
    if (k >= system.sources.size())
      form.integrand += unfolding.equations[1 + k - system.sources.size()] * test_function(fields[k]);
    else if (system.sources[k].constant() != 0.0)
      form.integrand -= source_symbol(k) * test_function(fields[k]);

  form.description = describe_integrand(form);
  add_conditions(form, conditions);
}

// A field that only holds others to a constraint needs a smaller space than they have.
void Derivation::warn_of_equal_degrees() {
  for (const auto &multiplier : form.unknowns) {
    Expression constraint = 0;
    for (const Slot slot : slots_in(2))
      constraint += derivative(form.integrand, derivative_of(test_name(multiplier.name), slot)->name);
    const auto jets = jet_variables(
        constraint + total_derivative(derivative(form.stored, test_name(multiplier.name)), "t"));
    const auto is_constrained = [&](const JetVariable &jet) {
      return jet.t == 0 && jet.order_in_space() == 1 && jet.function != multiplier.name &&
             std::ranges::find(form.unknowns, jet.function, &VariationalProblem::Unknown::name)->degree <=
                 multiplier.degree;
    };
    if (jets.size() > 1 && std::ranges::all_of(jets, is_constrained) &&
        !form.integrand.depends_on(test_function(multiplier.name).x->name))
      result.warnings["equal degrees"] = fmt::format(
          "{0} acts as a pressure, and is unstable unless its degree is below that of the fields that it "
          "constrains; give one for each in Mesh/Degree, as in 2; 2; 1",
          multiplier.name);
  }
}

} // namespace

void DerivedProblem::require_regular_and_warn() const {
  if (!singularity.empty())
    throw InputError(conditions_key, "the problem is singular: " + singularity);
  for (const auto &[topic, text] : warnings)
    if (!text.empty())
      warn(topic, text);
}

void declare_galerkin(Parameters &parameters, GalerkinSettings &settings) {
  constexpr size_t default_order = 3; // Radau IIA, which rough data do not upset.
  settings.mesh.takes_degree_per_field = true;
  settings.mesh.declare(parameters, MeshSettings::Kind::line_or_plane);
  settings.mesh.declare_geometry(parameters);
  settings.adaptivity.declare_cycles(parameters);
  settings.adaptivity.declare_levels(parameters);
  settings.time_settings.declare(parameters, default_order);
  settings.declare_solvers(parameters);
}

DerivedProblem derive_galerkin(const Equation &equation, const GalerkinSettings &settings,
                               Parameters &parameters, Question question) {
  const bool evolves = question == Question::evolution;
  if (equation.stabilization == Stabilization::shocks && !evolves && question != Question::steady_state)
    throw InputError(stabilization_key, "the viscosity of shocks follows the solution and has no derivative, "
                                        "so it serves only an evolution or a steady state; take streamline");
  MeshSettings mesh = settings.mesh;
  mesh.unknowns_per_node = [&](size_t /*dimension*/, std::array<bool, 2> periodic) {
    return (equation.fields.size() + unfolding_of(equation, periodic).hidden.size()) *
           (evolves ? settings.time_settings.stages() : 1);
  };
  VariationalProblem start;
  start.mesh = mesh.make_mesh(parameters, equation.typed_fields.size());
  start.first_step = parameters.number("Time/Step");
  start.end = parameters.duration();
  return Derivation(equation, start, mesh.degrees(equation.typed_fields), evolves).result;
}

std::unique_ptr<DiscreteMethod> galerkin_method(const Equation &equation, DerivedProblem derived,
                                                const GalerkinSettings &settings, Parameters &parameters,
                                                Question question) {
  const bool evolves = question == Question::evolution;
  derived.problem.add_integrals(equation.integrals, derived.in_unknowns);
  derived.problem.add_derived(equation.derived, derived.in_unknowns);
  derived.require_regular_and_warn();
  if (evolves && std::ranges::any_of(derived.problem.boundary_values,
                                     [](const BoundaryValue &given) { return given.value.depends_on("t"); }))
    warn_of_undamped_side_values(equation.integrals, settings.time_settings);
  auto diagnosis = std::make_shared<Diagnosis>(equation, derived.problem, evolves, derived.in_unknowns);
  auto method =
      galerkin_method(std::move(derived.problem), settings, std::move(diagnosis), parameters, question);
  method->remarks = derived.assumptions;
  return method;
}

} // namespace galerkit

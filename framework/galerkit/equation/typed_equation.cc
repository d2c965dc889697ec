#include <galerkit/equation/typed_equation.h>

#include <galerkit/base/limits.h>
#include <galerkit/formula/jets.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

Formula value_of_field(const Language &language, Reading &reading, const std::string &text) {
  Formula tree = language.read(reading, text);
  if (has_scalar(tree) || std::ranges::any_of(in_order({tree}), is_functional))
    throw InputError("this may depend on x, y and t, but not on a scalar or on integral, mean or at; those "
                     "belong in the equations and conditions");
  if (const auto jets = jet_variables(tree);
      !jets.empty() && !contains({initial_key, final_key}, reading.key))
    throw InputError(fmt::format("this may depend on x, y and t, but not on the field {}", jets[0].function));
  return tree;
}

Names fields_with_lost_derivative(const Language &language, const Formulas &equations) {
  const Expressions kept = in_order({equations.begin(), equations.end()});
  Names fields;
  for (const Expression read : language.derivatives_read)
    if (std::ranges::count(kept, read) == 0)
      for (const auto &jet : jet_variables(read))
        fields.push_back(jet.function);
  return fields;
}

Pattern<Formulas> equations_for(const Language &language, Names &with_lost_derivative) {
  return {"LEFT = RIGHT for each field, separated by ;", [&](Reading &reading) {
            Formulas result;
            for (const auto &part : split(reading.text, ';'))
              if (has_symbol(result.emplace_back(language.read_equation(reading, part)), SymbolRole::test))
                throw InputError("an equation has no test function; give an integrand with one in " +
                                 weak_form_key);
            with_lost_derivative = fields_with_lost_derivative(language, result);
            return result;
          }};
}

Pattern<Names> some_fields(const Language &language) {
  return {"names of fields, separated by commas", [&language](Reading &reading) {
            Names names = split(reading.text, ',');
            std::ranges::transform(names, names.begin(), Language::in_expressions);
            for (const auto &name : names)
              if (!contains(language.fields, name))
                throw InputError(fmt::format("{} is none of the fields {}", name, joined(language.fields)));
            return names;
          }};
}

bool has_typed_rate(Expression tree) {
  return std::ranges::any_of(in_order({tree}), [](Expression part) {
    const auto jet = part->operation == Operation::variable
                         ? JetVariable::named(with_scalars_as_fields(part)->name)
                         : std::nullopt;
    return (jet && jet->t > 0) ||
           (is_operator(part, "dt") && (!jet_variables(part).empty() || has_scalar(part)));
  });
}

} // namespace

void TypedEquation::declare(Parameters &parameters) {
  parameters.add("Equation/Fields", fields, language.field_names(), "The unknown functions.")
      .by_default("u")
      .elsewhere_called({"Unknowns", "Variables"});
  language.has_functionals = true;
  language.keys_with_point_sources = {"Equation/Definitions", equations_key, weak_form_key,
                                      "Equation/Source"};
  parameters.add(scalars_key, scalars, language.scalars_with_starts(),
                 "Unknown numbers, each with its first guess or its start. Each adds an equation, or on a "
                 "line a condition, and is a result.");
  parameters
      .add("Equation/Definitions", has_definitions, language.named_parts(),
           "Named parts, known to all other formulas of the equation.")
      .must_be_resolved = false; // They are looked at where they are used.
  parameters
      .add(equations_key, equations, equations_for(language, with_lost_derivative),
           "The equations as on paper, with derivatives such as u_t and u_xx, and dx, dy, dt, grad, div, "
           "laplace, dot, vector, i, delta, hilbert, integral, mean and at. One between vectors stands for "
           "one in "
           "each component.")
      .for_example("u_t + u*u_x = 0.02*u_xx")
      .elsewhere_called({"Equation", "PDE"});
  const Pattern<Formula> integrand{"one formula with test(u)",
                                   [this](Reading &reading) { return language.read(reading, reading.text); }};
  parameters.add(weak_form_key, weak_form, integrand,
                 "In place of Equations: an integrand whose integral is to vanish.");
  data.fields = &language.fields;
  data.scalars = &language.scalars;
  data.allows_free_initial = true;
  data.read_part = [this](Reading &reading, const std::string &text) {
    return value_of_field(language, reading, text);
  };
  data.declare_initial(parameters, "sin(2*pi*x)");
  parameters["Equation/Initial"].is_required = false;
  parameters["Equation/Initial"].help += " In a stationary problem, the first guess.";
  data.declare_initial_rate(parameters);
  data.declare_for_space_time(parameters);
  data.declare_exact(parameters);
  data.declare_source(parameters);
  parameters["Equation/Source"].help =
      "Added to the right side of each equation. 'manufactured' derives it from Exact.";
  parameters.add("Equation/Zero mean", zero_mean, some_fields(language),
                 "Fields that the equations fix only up to a constant, such as a pressure.");
  parameters
      .add(
          stabilization_key, stabilization, choice_of<Stabilization>({"none", "streamline", "shocks"}),
          "For convection that the mesh does not resolve. 'streamline' keeps a layer from spoiling the rest, "
          "and 'shocks' also bounds over- and undershoots.")
      .by_default("none");

  const Pattern<decltype(boundary_weak_form)> side_integrands{
      "a list such as right: (2*u - 1)*test(u)", [this](Reading &reading) {
        decltype(boundary_weak_form) terms;
        for (const auto &[sides, text] : side_entries(reading, "right: (2*u - 1)*test(u)"))
          terms.emplace_back(sides, language.read(reading, text, Language::Place::boundary));
        return terms;
      }};
  parameters.add(boundary_weak_form_key, boundary_weak_form, side_integrands,
                 "Integrands on named sides, added to Equation/Weak form, or to the integral of (LEFT - "
                 "RIGHT)*test(u).");
  declare_conditions(parameters, conditions, language,
                     "Values, fluxes and Robin laws as equations. u_n is the outward normal derivative. A "
                     "side that is not named has no flux.");
  declare_integrals(parameters, integrals, language);
  declare_output_fields(parameters, output_fields, language);
}

bool TypedEquation::has_time_derivative() const {
  if (equations.empty() && !weak_form)
    throw InputError(equations_key, "this key must be set, as in u_t = u_xx, or else " + weak_form_key);
  return std::ranges::any_of(equations, has_typed_rate) ||
         std::ranges::any_of(scalar_equations, has_typed_rate) ||
         std::ranges::any_of(functionals, has_typed_rate, &Functional::density) ||
         (weak_form && has_typed_rate(*weak_form)) ||
         std::ranges::any_of(conditions, has_typed_rate, &TypedCondition::tree) ||
         std::ranges::any_of(boundary_weak_form,
                             [](const auto &term) { return has_typed_rate(term.second); });
}

void TypedEquation::name_functionals() {
  const auto name_in = [&](Formula &tree) { tree = with_functionals_named(tree, functionals); };
  std::ranges::for_each(equations, name_in);
  if (weak_form)
    name_in(*weak_form);
  for (auto &term : boundary_weak_form)
    name_in(term.second);
  std::ranges::for_each(conditions, name_in, &TypedCondition::tree);
  std::ranges::for_each(integrals, name_in, &TypedIntegral::tree);
  std::ranges::for_each(output_fields, name_in, &TypedOutputField::tree);
  if (scalars.size() + functionals.size() > limits::fields)
    throw InputError(equations_key,
                     fmt::format("the limit is {} scalars, where each integral, mean and at counts as one",
                                 limits::fields));
}

void TypedEquation::split_equations(const Evaluator &geometry) {
  const Formulas typed = std::exchange(equations, {});
  for (size_t k = 0; k < typed.size(); ++k)
    for (const auto &[tree, is_across_axis, own_fields] : geometry.components(typed[k])) {
      equations.push_back(tree);
      origins.push_back({k, is_across_axis, own_fields});
    }
  if (!typed.empty() && equations.size() != fields.size() && scalars.empty())
    throw InputError(equations_key,
                     fmt::format("there are {} equation(s){} for the field(s) {}; give one for each, or list "
                                 "the fields in Equation/Fields",
                                 equations.size(),
                                 equations.size() > typed.size() ? ", with each component as one," : "",
                                 joined(fields)));
}

// An equation is one for the scalars if it has no field outside its functionals.
void TypedEquation::set_scalar_equations_apart() {
  const size_t weak = weak_form ? fields.size() : 0;
  if (!data.source.empty() && data.source.size() != weak + equations.size())
    throw InputError(
        "Equation/Source",
        fmt::format("expected one formula for each of the {} equations, separated by ;, but found {}",
                    weak + equations.size(), data.source.size()));
  data.source.resize(weak + equations.size());
  std::vector<Origin> their_origins;
  Formulas of_fields,
      their_sources(data.source.begin(), data.source.begin() + static_cast<std::ptrdiff_t>(weak));
  for (size_t k = 0; k < equations.size(); ++k) {
    const bool is_of_scalars = jet_variables(equations[k]).empty();
    (is_of_scalars ? scalar_equations : of_fields).push_back(equations[k]);
    (is_of_scalars ? scalar_sources : their_sources).push_back(data.source[weak + k]);
    if (!is_of_scalars)
      their_origins.push_back(origins[k]);
  }
  if (!weak_form && of_fields.size() != fields.size())
    throw InputError(equations_key,
                     fmt::format("{} equation(s) hold a field, but there must be one for each of {}. An "
                                 "equation for a scalar holds fields only within integral, mean or at",
                                 of_fields.size(), joined(fields)));
  if (scalar_equations.size() > scalars.size())
    throw InputError(
        equations_key,
        fmt::format("there are {} equations for the scalar(s) {}; remove one, or add a scalar to {}",
                    scalar_equations.size(), joined(language.scalars), scalars_key));
  equations = of_fields;
  origins = their_origins;
  data.source = their_sources;
}

void TypedEquation::set_scalar_exacts_apart() {
  if (data.exact.empty())
    return;
  const bool is_needed =
      data.manufactured || std::ranges::any_of(conditions, [](const TypedCondition &condition) {
        return condition.is_exact && has_scalar(condition.tree);
      });
  if (data.exact.size() != fields.size() + scalars.size() &&
      (is_needed || data.exact.size() != fields.size()))
    throw InputError(
        "Equation/Exact",
        fmt::format("expected one formula for each of {} and then of {}, separated by ;, but found {}",
                    joined(fields), joined(language.scalars), data.exact.size()));
  for (size_t k = fields.size(); k < data.exact.size(); ++k)
    scalars[k - fields.size()].exact = data.exact[k];
  data.exact.resize(fields.size());
}

void TypedEquation::complete(Parameters &parameters, Question question, const Evaluator &geometry,
                             bool is_space_time) {
  name_functionals();
  split_equations(geometry);
  split_into_components(conditions, geometry);
  if (is_space_time && scalars.size() + functionals.size() > 0)
    throw InputError(scalars.empty() ? functionals[0].density.key : scalars_key,
                     "the method space_time takes no scalars, and no integral, mean or at; step in time, "
                     "without Final and Time/Periodic");
  if (!scalars.empty()) {
    set_scalar_equations_apart();
    set_scalar_exacts_apart();
  }
  if (!equations.empty())
    parameters.refuse_if_set(weak_form_key, "beside " + equations_key);
  else if (stabilization != Stabilization::none)
    throw InputError(
        stabilization_key,
        "this is derived from Equations. In a weak form, write the terms yourself, with cell_size");
  data.complete_interior(fields.size());
  if (is_space_time)
    return;
  for (Formula &value : data.initial)
    if (const auto jets = jet_variables(value);
        !jets.empty() && question != Question::evolution && !data.at_end.empty())
      value = {0, value.key}; // It is a condition of the evolution, and no guess.
    else if (!jets.empty())
      throw InputError(initial_key,
                       fmt::format("this may depend on x, y and t, but not on the field {}, unless "
                                   "Equation/Method is space_time",
                                   jets[0].function));
  for (auto &scalar : scalars)
    if (question != Question::evolution && scalar.exact && scalar.exact->depends_on("t"))
      scalar.exact.reset(); // As that of a field. If it is data, it is refused below.
  if (!has_time_derivative())
    parameters.refuse_variable("t", "in a problem without a time derivative");
  else if (question != Question::evolution)
    require_steady_data(parameters, data, std::ranges::any_of(conditions, &TypedCondition::is_exact));
  else if (data.initial.empty())
    throw InputError(initial_key,
                     "this key must be set, with a formula for each of " + joined(language.fields));
}

} // namespace galerkit

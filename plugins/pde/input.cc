#include "input.h"

#include <galerkit/formula/jets.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit::pde {
namespace {

Pattern<Values> values(const Language &language, bool may_be_free) {
  return {std::string("one formula for each field, separated by ;") + (may_be_free ? ", or free" : ""),
          [&language, may_be_free](Reading &reading) {
            Values result;
            for (const auto &part : split(reading.text, ';')) {
              if (may_be_free && lowercase(part) == "free") {
                result.emplace_back();
                continue;
              }
              const Formula tree = *result.emplace_back(language.read(reading, part));
              if (const auto jets = jet_variables(tree); !jets.empty())
                throw InputError(
                    fmt::format("this may depend on x, y and t, but not on the field {}", jets[0].function));
            }
            if (result.size() != language.fields.size())
              throw InputError(fmt::format(
                  "expected one formula for each of {}, separated by ;, but found {}. A complex value is "
                  "written with i",
                  joined(language.fields), result.size()));
            return result;
          }};
}

Pattern<Formulas> equations_for(const Language &language) {
  return {"LEFT = RIGHT for each field, separated by ;", [&language](Reading &reading) {
            Formulas result;
            for (const auto &part : split(reading.text, ';'))
              for (const auto &name : result.emplace_back(language.read_equation(reading, part)).variables())
                if (name.starts_with("test_"))
                  throw InputError("an equation has no test function; give an integrand with one in " +
                                   weak_form_key);
            if (result.size() != language.fields.size())
              throw InputError(fmt::format(
                  "there are {} equation(s) for the field(s) {}; give one for each, or list the fields in "
                  "Equation/Fields",
                  result.size(), joined(language.fields)));
            return result;
          }};
}

Pattern<Names> some_fields(const Language &language) {
  return {"names of fields, separated by commas", [&language](Reading &reading) {
            Names names = split(reading.text, ',');
            for (const auto &name : names)
              if (!contains(language.fields, name))
                throw InputError(fmt::format("{} is none of the fields {}", name, joined(language.fields)));
            return names;
          }};
}

bool has_rate(Expression tree) {
  return std::ranges::any_of(in_order({tree}), [](Expression part) {
    const auto jet = part->operation == Operation::variable ? JetVariable::named(part->name) : std::nullopt;
    return (jet && jet->t > 0) || (is_operator(part, "dt") && !jet_variables(part).empty());
  });
}

} // namespace

void Input::declare(Parameters &parameters, Language &language) {
  parameters.add("Equation/Fields", fields, language.field_names(), "The unknown functions.")
      .by_default("u")
      .elsewhere_called({"Unknowns", "Variables"});
  parameters
      .add("Equation/Definitions", has_definitions, language.named_parts(),
           "Named parts, known to all other formulas of the equation.")
      .must_be_resolved = false; // They are looked at where they are used.
  parameters
      .add(equations_key, equations, equations_for(language),
           "The equations as on paper, with derivatives such as u_t and u_xx, and dx, dy, dt, grad, div, "
           "laplace, dot, vector and i.")
      .for_example("u_t + u*u_x = 0.02*u_xx")
      .elsewhere_called({"Equation", "PDE"});
  const Pattern<Formula> integrand{"one formula with test(u)", [&language](Reading &reading) {
                                     return language.read(reading, reading.text);
                                   }};
  parameters.add(weak_form_key, weak_form, integrand,
                 "In place of Equations: an integrand whose integral is to vanish.");
  parameters
      .add("Equation/Initial", initial, values(language, true),
           "The solution at t = 0; free for a field without a time derivative. In a stationary problem, the "
           "first guess.")
      .for_example("sin(2*pi*x)")
      .elsewhere_called({"Initial condition", "Initial value", "Initial guess", "IC", "u0"});
  parameters
      .add("Equation/Initial rate", initial_rate, values(language, true),
           "u_t at t = 0, for a field with u_tt; free for the others.")
      .elsewhere_called({"Initial velocity"});
  parameters
      .add("Equation/Exact", exact, values(language, false),
           "The exact solution, if known. It gives the errors.")
      .must_be_resolved = false;
  const auto given = values(language, false);
  const Pattern<Values> sources{given.description + ", or manufactured", [this, given](Reading &reading) {
                                  is_manufactured = lowercase(reading.text) == "manufactured";
                                  return is_manufactured ? Values() : given.read(reading);
                                }};
  parameters.add("Equation/Source", source, sources,
                 "Added to the right side of each equation. 'manufactured' derives it from Exact.");
  parameters.add("Equation/Zero mean", zero_mean, some_fields(language),
                 "Fields that the equations fix only up to a constant, such as a pressure.");
  const Pattern<decltype(boundary_weak_form)> side_integrands{
      "a list such as right: (2*u - 1)*test(u)", [&language](Reading &reading) {
        decltype(boundary_weak_form) terms;
        for (const auto &[sides, text] : side_entries(reading, "right: (2*u - 1)*test(u)"))
          terms.emplace_back(sides, language.read(reading, text, Language::Place::boundary));
        return terms;
      }};
  parameters.add("Boundary/Weak form", boundary_weak_form, side_integrands,
                 "Integrands on named sides, added to Equation/Weak form.");
}

bool Input::has_time_derivative() const {
  if (equations.empty() && !weak_form)
    throw InputError(equations_key, "this key must be set, as in u_t = u_xx, or else " + weak_form_key);
  return std::ranges::any_of(equations, has_rate) || (weak_form && has_rate(*weak_form));
}

void Input::complete(Parameters &parameters, const Language &language) const {
  if (!equations.empty()) {
    parameters.refuse_if_set(weak_form_key, "beside " + equations_key);
    parameters.refuse_if_set("Boundary/Weak form",
                             "without " + weak_form_key + ", and " + conditions_key + " takes fluxes");
  }
  if (is_manufactured && exact.empty())
    throw InputError("Equation/Source",
                     "'manufactured' needs Equation/Exact; set that, or give a formula here");
  if (!has_time_derivative())
    parameters.refuse_variable("t", "in a problem without a time derivative");
  else if (initial.empty())
    throw InputError("Equation/Initial",
                     "this key must be set, with a formula for each of " + joined(language.fields));
}

} // namespace galerkit::pde

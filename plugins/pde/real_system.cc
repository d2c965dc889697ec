#include "real_system.h"

#include <galerkit/formula/notation.h>
#include <galerkit/weak_form/terms.h>

#include <algorithm>
#include <utility>

namespace galerkit::pde {
namespace {

// The field that an equation is for: the one whose rate it has, or else the one at its place in the list.
std::string field_of_equation(const Input &input, size_t k) {
  Names with_rate;
  for (const auto &jet : jet_variables(input.equations[k]))
    if (jet.t > 0)
      with_rate.push_back(jet.function);
  return with_rate.empty() || contains(with_rate, input.fields[k]) ? input.fields[k] : with_rate[0];
}

bool shows_complex(const Input &input, const std::vector<TypedCondition> &conditions,
                   const Evaluator &evaluate, size_t k) {
  const std::string &field = input.fields[k];
  const auto is_complex = [&](const Values &values, size_t part) {
    return !values.empty() && values[part] && !is_real(evaluate(*values[part]));
  };
  if (is_complex(input.initial, k) || is_complex(input.initial_rate, k) || is_complex(input.exact, k))
    return true;
  for (size_t equation = 0; equation < input.equations.size(); ++equation)
    if (field_of_equation(input, equation) == field &&
        (!is_real(evaluate(input.equations[equation])) || is_complex(input.source, equation)))
      return true;
  const auto tests_complex = [&](const Formula &integrand) {
    return std::ranges::any_of(jet_variables(evaluate(integrand).imaginary), [&](const JetVariable &jet) {
      return jet.function == "test_" + field &&
             !is_zero(derivative(evaluate(integrand).imaginary, jet.name()));
    });
  };
  if (input.weak_form && (tests_complex(*input.weak_form) || is_complex(input.source, k) ||
                          std::ranges::any_of(input.boundary_weak_form,
                                              [&](const auto &term) { return tests_complex(term.second); })))
    return true;
  return std::ranges::any_of(conditions, [&](const TypedCondition &condition) {
    const auto jets = jet_variables(condition.tree);
    const bool is_about_it =
        condition.tree.depends_on(normal_derivative(field)->name) ||
        (!jets.empty() && std::ranges::count(jets, field, &JetVariable::function) == std::ssize(jets));
    return is_about_it && !is_real(evaluate(condition.tree));
  });
}

Evaluator with_complex_fields(const Input &input, const std::vector<TypedCondition> &conditions,
                              size_t dimension) {
  Evaluator evaluate(dimension);
  for (size_t known = 1;
       std::exchange(known, evaluate.complex_fields.size()) != evaluate.complex_fields.size();)
    for (size_t k = 0; k < input.fields.size(); ++k)
      if (!contains(evaluate.complex_fields, input.fields[k]) &&
          shows_complex(input, conditions, evaluate, k))
        evaluate.complex_fields.push_back(input.fields[k]);
  return evaluate;
}

} // namespace

RealSystem::RealSystem(const Input &input, const std::vector<TypedCondition> &conditions, size_t dimension)
    : evaluate(with_complex_fields(input, conditions, dimension)) {
  const auto part_of = [&](const Values &values, size_t k, size_t part) -> std::optional<Formula> {
    if (values.empty() || !values[k])
      return {};
    const Complex value = evaluate(*values[k]);
    return Formula(part == 0 ? value.real : value.imaginary, values[k]->key);
  };
  const auto parts = [&](const std::string &field) {
    return parts_of_field(field, contains(evaluate.complex_fields, field));
  };
  for (size_t k = 0; k < input.fields.size(); ++k)
    for (size_t part = 0; const auto &name : parts(input.fields[k])) {
      fields.push_back({name, k, part_of(input.initial, k, part), part_of(input.initial_rate, k, part),
                        part_of(input.exact, k, part)});
      ++part;
    }
  if (input.weak_form)
    weak_form = real_integrand(*input.weak_form);
  for (size_t k = 0; k < input.fields.size(); ++k) {
    const Complex typed = input.weak_form ? Complex() : evaluate.keeping_divergences(input.equations[k]);
    const Names tested = parts(input.weak_form ? input.fields[k] : field_of_equation(input, k));
    for (size_t part = 0; part < tested.size(); ++part) {
      const Expression left = input.weak_form ? integrated_back(weak_form, tested[part])
                              : part == 0     ? typed.real
                                              : typed.imaginary;
      sources.push_back(input.is_manufactured
                            ? Formula(with_functions(expanded(left), exact()), "Equation/Exact")
                            : part_of(input.source, k, part).value_or(Formula()));
      if (!input.weak_form)
        equations.push_back(left);
    }
  }
  if (sources.size() != fields.size())
    throw InputError(equations_key, "the complex equations are not as many as the complex fields; list the "
                                    "equations in the order of Equation/Fields");
}

Names RealSystem::names() const {
  Names all;
  for (const auto &field : fields)
    all.push_back(field.name);
  return all;
}

std::map<std::string, Expression> RealSystem::exact() const {
  std::map<std::string, Expression> all;
  for (const auto &field : fields)
    if (field.exact)
      all[field.name] = *field.exact;
  return all;
}

Expression RealSystem::real_integrand(const Formula &tree) const {
  const Complex value = evaluate(tree);
  const auto tested = [&](Expression part, const char *suffix) {
    std::map<std::string, Expression> tests;
    for (const auto &field : evaluate.complex_fields)
      tests["test_" + field] = test_function(field + suffix);
    return with_functions(part, tests);
  };
  return with_normal_derivatives(tested(value.real, "_real") + tested(value.imaginary, "_imag"), names(),
                                 evaluate.dimension);
}

} // namespace galerkit::pde

#include <galerkit/equation/equation.h>

#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace galerkit {
namespace {

// The field that an equation is for: the one whose rate it has, or else the one at its place in the list.
std::string field_of_equation(const TypedEquation &input, size_t k) {
  Names with_rate;
  for (const auto &jet : jet_variables(input.equations[k]))
    if (jet.t > 0)
      with_rate.push_back(jet.function);
  return with_rate.empty() || contains(with_rate, input.fields[k]) ? input.fields[k] : with_rate[0];
}

bool shows_complex(const TypedEquation &input, const Evaluator &evaluate, size_t k) {
  const std::string &field = input.fields[k];
  const EquationData &data = input.data;
  const auto is_complex = [&](const Formulas &values, size_t part) {
    return !values.empty() && !is_real(evaluate(values[part]));
  };
  if (is_complex(data.initial, k) || is_complex(data.initial_rate, k) || is_complex(data.exact, k))
    return true;
  for (size_t equation = 0; equation < input.equations.size(); ++equation)
    if (field_of_equation(input, equation) == field &&
        (!is_real(evaluate(input.equations[equation])) || is_complex(data.source, equation)))
      return true;
  const auto tests_complex = [&](const Formula &integrand) {
    return std::ranges::any_of(jet_variables(evaluate(integrand).imaginary), [&](const JetVariable &jet) {
      return jet.function == test_name(field) &&
             !is_zero(derivative(evaluate(integrand).imaginary, jet.name()));
    });
  };
  if (input.weak_form && (tests_complex(*input.weak_form) || is_complex(data.source, k) ||
                          std::ranges::any_of(input.boundary_weak_form,
                                              [&](const auto &term) { return tests_complex(term.second); })))
    return true;
  return std::ranges::any_of(input.conditions, [&](const TypedCondition &condition) {
    const auto jets = jet_variables(condition.tree);
    const bool is_about_it =
        condition.tree.depends_on(normal_derivative(field)->name) ||
        (!jets.empty() && std::ranges::count(jets, field, &JetVariable::function) == std::ssize(jets));
    return is_about_it && !is_real(evaluate(condition.tree));
  });
}

Evaluator with_complex_fields(const TypedEquation &input, size_t dimension) {
  Evaluator evaluate(dimension);
  for (size_t known = 1;
       std::exchange(known, evaluate.complex_fields.size()) != evaluate.complex_fields.size();)
    for (size_t k = 0; k < input.fields.size(); ++k)
      if (!contains(evaluate.complex_fields, input.fields[k]) && shows_complex(input, evaluate, k))
        evaluate.complex_fields.push_back(input.fields[k]);
  return evaluate;
}

// Its real part, or with `part` = 1 its imaginary one.
std::optional<Formula> part_of(const std::optional<Formula> &typed, size_t part, const Evaluator &evaluate) {
  if (!typed)
    return {};
  const Complex value = evaluate(*typed);
  return Formula(part == 0 ? value.real : value.imaginary, typed->key);
}

} // namespace

Equation::Equation(const TypedEquation &input, size_t dimension)
    : typed_fields(input.fields), evaluate(with_complex_fields(input, dimension)) {
  add_fields(input);
  if (input.weak_form)
    weak_form = real_integrand(*input.weak_form);
  add_equations(input);
  require_each_field_used();
  for (const auto &[sides, tree] : input.boundary_weak_form)
    boundary_weak_form.emplace_back(sides, Formula(real_integrand(tree), tree.key));
  for (const auto &condition : input.conditions)
    for (const Expression equation : equations_of(condition, evaluate, exact()))
      conditions.push_back({&condition, equation});
  integrals = real_integrals(input.integrals, evaluate, names());
}

Names Equation::parts_of(const std::string &typed_field) const {
  return parts_of_field(typed_field, contains(evaluate.complex_fields, typed_field));
}

void Equation::add_fields(const TypedEquation &input) {
  const EquationData &data = input.data;
  for (size_t k = 0; k < typed_fields.size(); ++k) {
    const Names parts = parts_of(typed_fields[k]);
    const auto typed_exact = data.exact.empty() ? std::nullopt : std::optional(data.exact[k]);
    for (size_t part = 0; part < parts.size(); ++part)
      fields.push_back({parts[part], k, part_of(data.initial_of(k), part, evaluate),
                        part_of(data.initial_rate_of(k), part, evaluate),
                        part_of(typed_exact, part, evaluate), contains(input.zero_mean, typed_fields[k])});
  }
}

void Equation::add_equations(const TypedEquation &input) {
  for (size_t k = 0; k < typed_fields.size(); ++k) {
    const Complex typed = input.weak_form ? Complex() : evaluate.keeping_divergences(input.equations[k]);
    const Names tested = parts_of(input.weak_form ? typed_fields[k] : field_of_equation(input, k));
    for (size_t part = 0; part < tested.size(); ++part) {
      const Expression left = input.weak_form ? integrated_back(weak_form, tested[part])
                              : part == 0     ? typed.real
                                              : typed.imaginary;
      sources.push_back(input.data.manufactured
                            ? Formula(with_functions(expanded(left), exact()), "Equation/Exact")
                            : part_of(input.data.source[k], part, evaluate).value_or(Formula()));
      if (!input.weak_form)
        equations.push_back(left);
    }
  }
  if (sources.size() != fields.size())
    throw InputError(equations_key, "the complex equations are not as many as the complex fields; list the "
                                    "equations in the order of Equation/Fields");
}

void Equation::require_each_field_used() const {
  Expression all = weak_form;
  for (const auto &equation : equations) {
    if (jet_variables(equation).empty())
      throw InputError(equations_key, "'" + printed(equation) + " = 0' holds no field");
    all += equation;
  }
  const auto jets = jet_variables(all);
  for (const auto &name : names())
    for (const auto &function : is_weak_form() ? Names{name, test_name(name)} : Names{name})
      if (std::ranges::count(jets, function, &JetVariable::function) == 0)
        throw InputError(
            is_weak_form() ? weak_form_key : equations_key,
            printed(variable(function)) +
                " occurs nowhere, so the problem is singular; use it, or remove it from Equation/Fields");
}

Equation::Orders Equation::orders_of(const std::string &field) const {
  Orders orders;
  for (const Expression equation : is_weak_form() ? Expressions{weak_form} : equations)
    for (const auto &jet : jet_variables(expanded(equation)))
      if (jet.function == field)
        orders = {std::max(orders.in_space, jet.order_in_space()), std::max(orders.in_time, jet.t)};
  return orders;
}

void Equation::require_initial_rates(Question question) const {
  for (const auto &field : fields) {
    const bool is_needed = orders_of(field.name).in_time == 2;
    if (is_needed && question == Question::evolution && !field.initial_rate)
      throw InputError(
          "Equation/Initial rate",
          fmt::format("{0} has {0}_tt, so it needs its rate at the start", typed_fields[field.typed]));
    if (!is_needed && field.initial_rate)
      throw InputError("Equation/Initial rate",
                       fmt::format("there is no {0}_tt, so write free for {0}, or remove the key",
                                   typed_fields[field.typed]));
  }
}

Names Equation::names() const {
  Names all;
  for (const auto &field : fields)
    all.push_back(field.name);
  return all;
}

std::map<std::string, Expression> Equation::exact() const {
  std::map<std::string, Expression> all;
  for (const auto &field : fields)
    if (field.exact)
      all[field.name] = *field.exact;
  return all;
}

Expression Equation::real_integrand(const Formula &tree) const {
  const Complex value = evaluate(tree);
  const auto tested = [&](Expression part, const char *suffix) {
    std::map<std::string, Expression> tests;
    for (const auto &field : evaluate.complex_fields)
      tests[test_name(field)] = test_function(field + suffix);
    return with_functions(part, tests);
  };
  return with_normal_derivatives(tested(value.real, "_real") + tested(value.imaginary, "_imag"), names(),
                                 evaluate.dimension);
}

} // namespace galerkit

#include <galerkit/equation/equation.h>

#include <galerkit/equation/structure.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>
#include <galerkit/typed/nonlocal.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace galerkit {
namespace {

bool depends_on_position(Expression f) { return f.depends_on("x") || f.depends_on("y"); }

Complex multiplied_out_parts(const Complex &value) {
  return {expanded(value.real), expanded(value.imaginary)};
}

// For each equation, the typed field that it is most about.
Pairing fields_of_equations(const TypedEquation &input, const Evaluator &evaluate) {
  const Evaluator as_real(evaluate.dimension, {}, evaluate.hoops);
  Expressions both_parts;
  for (const auto &equation : input.equations) {
    const auto [real, imaginary] = multiplied_out_parts(as_real.as_typed(equation));
    both_parts.push_back(as_if_local(real + imaginary));
  }
  return closest_pairing(affinities(both_parts, input.fields));
}

// f = dt(stored) + rest.
struct Storage {
  explicit Storage(Expression f) {
    const Outline outline(f, [](Expression part) { return axis_of(part).has_value(); });
    std::map<std::string, Expression> values;
    for (const auto &[name, part] : outline.parts) {
      Expression &value = values[name] = part;
      if (axis_of(part) != "t")
        continue;
      const Expression factor = derivative(outline.rest, name);
      const bool has_fixed_factor =
          std::ranges::all_of(with_constants_folded(factor).variables(), is_fixed_in_time);
      Expression others = has_fixed_factor ? 0 : part->arguments[0];
      for (const Expression term : has_fixed_factor ? terms_of(part->arguments[0]) : Expressions())
        if (is_worth_storing(term))
          stored += factor * term;
        else
          others += term;
      value = checked_derivative(others, "t");
    }
    rest = substitute(outline.rest, values);
  }
  // Newton's method could not cross a jump in a field.
  static bool is_worth_storing(Expression term) {
    const auto is_time = [](const std::string &name) { return name == "t"; };
    const auto is_field = [](const std::string &name) { return JetVariable::named(name).has_value(); };
    if (jet_variables(term).empty() && !has_scalar(term))
      return may_jump(term, is_time);
    term = with_scalars_as_fields(term);
    return (!is_affine_in_functions(term) || term.depends_on("t")) && !holds_rate(term) &&
           highest_derivative(term) == 0 && !may_jump(term, is_field);
  }
  static bool is_fixed_in_time(const std::string &name) {
    return name == "x" || name == "y" || role_by_name(name) == SymbolRole::test;
  }

  Expression stored, rest;
};

bool shows_complex(const TypedEquation &input, const Evaluator &evaluate, const Pairing &own, size_t k) {
  const std::string &field = input.fields[k];
  const EquationData &data = input.data;
  const auto is_complex = [&](const Formulas &values, size_t part) {
    return !values.empty() && !is_real(evaluate(values[part]));
  };
  if (is_complex(data.initial, k) || is_complex(data.initial_rate, k) || is_complex(data.exact, k) ||
      is_complex(data.at_end, k) || is_complex(data.guess, k))
    return true;
  for (size_t equation = 0; equation < input.equations.size(); ++equation)
    if (own[equation] == k && (!is_real(multiplied_out_parts(evaluate.as_typed(input.equations[equation]))) ||
                               is_complex(data.source, equation)))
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
        !condition.fields_of_component.empty()
            ? contains(condition.fields_of_component, field)
            : condition.tree.depends_on(normal_derivative(field)->name) ||
                  (!jets.empty() &&
                   std::ranges::count(jets, field, &JetVariable::function) == std::ssize(jets));
    return is_about_it && !is_real(evaluate(condition.tree));
  });
}

Evaluator with_complex_fields(const TypedEquation &input, Evaluator evaluate) {
  if (evaluate.dimension == 2 && contains(input.fields, Language::field_y))
    throw InputError("Equation/Fields", "on a 2D mesh y is the second axis; choose another name");
  const Pairing own = fields_of_equations(input, evaluate);
  for (size_t known = 1;
       std::exchange(known, evaluate.complex_fields.size()) != evaluate.complex_fields.size();)
    for (size_t k = 0; k < input.fields.size(); ++k)
      if (!contains(evaluate.complex_fields, input.fields[k]) && shows_complex(input, evaluate, own, k))
        evaluate.complex_fields.push_back(input.fields[k]);
  return evaluate;
}

// Its real part, or with `part` = 1 its imaginary one.
std::optional<Formula> part_of(const std::optional<Formula> &typed, size_t part, const Evaluator &evaluate) {
  if (!typed)
    return {};
  const Complex value = evaluate(*typed);
  if (has_nonlocal(value.real + value.imaginary) && typed->key != "Equation/Source")
    throw InputError(
        typed->key,
        "hilbert and fractional_laplace belong in equations and results; here write out their value");
  return Formula(part == 0 ? value.real : value.imaginary, typed->key);
}

} // namespace

Equation::Equation(const TypedEquation &input, const Evaluator &geometry)
    : stabilization(input.stabilization), evaluate(with_complex_fields(input, geometry)) {
  add_fields(input);
  add_scalars(input);
  try {
    add_equations(input);
  } catch (const InputError &error) {
    throw InputError(!error.key.empty() ? error.key
                     : input.weak_form  ? weak_form_key
                                        : equations_key,
                     error.what());
  }
  require_each_field_used();
  for (const auto &[sides, tree] : input.boundary_weak_form)
    boundary_weak_form.emplace_back(sides, Formula(real_integrand(evaluate(tree)), tree.key));
  add_conditions(input);
  integrals = real_integrals(input.integrals, evaluate, names());
  derived = derived_fields(input.output_fields, evaluate);
  add_scalar_equations(input);
  require_each_scalar_fixed();
  require_starts_of_functionals();
  is_nonlocal = std::ranges::any_of(expressions(), [](const Expression *f) { return has_nonlocal(*f); });
  std::ranges::move(unfold_second_rates(input.scalars, expressions()), std::back_inserter(scalars));
}

void Equation::add_scalars(const TypedEquation &input) {
  for (const auto &[name, start, start_rate, given] : input.scalars) {
    scalars.push_back(
        {name, Scalar::Kind::typed, start, given ? std::optional(evaluate.real(*given)) : std::nullopt});
    if (given && depends_on_position(*given))
      throw InputError(given->key, name + " is a scalar, so its formula may depend on t alone");
  }
  const auto add = [&](const std::string &name, const Functional &functional) {
    scalars.push_back({.name = name,
                       .kind = Scalar::Kind::functional,
                       .local = -scalar_symbol(name),
                       .functional = functional});
  };
  // The exact value of a functional is one more, of Exact.
  const bool needs_exact =
      !input.data.exact.empty() &&
      (input.data.manufactured || std::ranges::any_of(input.conditions, [](const TypedCondition &condition) {
         return condition.is_exact && has_scalar(condition.tree);
       }));
  for (size_t k = 0; k < input.functionals.size(); ++k) {
    Functional functional = input.functionals[k];
    Formula &density = functional.density;
    if (!functional.point.empty() && functional.point.size() != dimension())
      throw InputError(density.key, dimension() == 1
                                        ? "on a 1D mesh a point has one coordinate; write at(f, x)"
                                        : "on a 2D mesh a point has two coordinates; write at(f, x, y)");
    density = {with_normal_derivatives(evaluate.real(density), names(), dimension()), density.key};
    const std::string name = name_of_functional(input.functionals, k), of_exact = "{exact" + name + "}";
    add(name, functional);
    if (!needs_exact)
      continue;
    scalars.back().exact = scalar_symbol(of_exact);
    density = {with_functions(density, exact()), density.key};
    add(of_exact, functional);
  }
}

void Equation::add_scalar_equations(const TypedEquation &input) {
  Formulas all;
  for (size_t k = 0; k < input.scalar_equations.size(); ++k) {
    const Expression left = evaluate.real(input.scalar_equations[k]),
                     source = input.data.manufactured ? with_functions(left, exact())
                                                      : Expression(evaluate.real(input.scalar_sources[k]));
    if (!has_scalar(left))
      throw InputError(equations_key, "'" + printed(left) + " = 0' holds no field and no scalar");
    if (depends_on_position(left - source))
      throw InputError(
          equations_key,
          "an equation for a scalar cannot depend on the position, except within integral, mean or at");
    all.emplace_back(left - source, equations_key);
  }
  pair_with_equations(scalars, all);
}

std::vector<Expression *> Equation::expressions() {
  std::vector<Expression *> all{&weak_form, &stored_weak_form};
  for (Expressions *list : {&equations, &stored, &multiplied_out})
    for (Expression &f : *list)
      all.push_back(&f);
  for (auto &source : sources)
    all.push_back(&source);
  for (auto &term : boundary_weak_form)
    all.push_back(&term.second);
  for (auto &condition : conditions)
    all.push_back(&condition.equation);
  for (auto &integral : integrals)
    all.push_back(&integral.density);
  for (auto &source : point_sources)
    all.push_back(&source.factor);
  for (auto &field : derived)
    for (Expression &part : field.parts)
      all.push_back(&part);
  for (auto &scalar : scalars) {
    all.push_back(&scalar.local);
    if (scalar.functional)
      all.push_back(&scalar.functional->density);
  }
  return all;
}

// A functional with a rate starts from its value for Initial. That must be no mere guess.
void Equation::require_starts_of_functionals() {
  Names with_rate;
  for (const Expression *f : expressions())
    for (const auto &held : scalars_in(*f))
      if (held.t > 0)
        with_rate.push_back(held.function);
  for (const auto &scalar : scalars) {
    if (!scalar.functional || !contains(with_rate, scalar.name))
      continue;
    const Formula &density = scalar.functional->density;
    for (const auto &jet : jet_variables(with_scalars_as_fields(density)))
      if (jet.t > 0 || (!contains(with_rate, jet.function) && orders_of(jet.function).in_time == 0))
        throw InputError(density.key,
                         fmt::format("dt of {} needs a start, which {} does not give. Make it a scalar in "
                                     "{}, with an equation that defines it",
                                     scalar.functional->text(), printed(jet.expression()), scalars_key));
  }
}

void Equation::require_each_scalar_fixed() {
  Names used;
  for (const Expression *f : expressions())
    std::ranges::transform(scalars_in(as_if_local(*f)), std::back_inserter(used), &JetVariable::function);
  for (const auto &scalar : scalars) {
    if (!contains(used, scalar.name))
      throw InputError(scalars_key,
                       scalar.name + " occurs nowhere, so the problem is singular; use it, or remove it");
    if (scalar.awaits_condition() && (dimension() == 2 || is_weak_form()))
      throw InputError(equations_key,
                       "each scalar needs an equation, such as integral(u) = 1, but there is none for " +
                           scalar.name);
  }
}

Names Equation::parts_of(const std::string &typed_field) const {
  return parts_of_field(typed_field, contains(evaluate.complex_fields, typed_field));
}

void Equation::add_fields(const TypedEquation &input) {
  const EquationData &data = input.data;
  for (size_t k = 0; k < input.fields.size(); ++k) {
    typed_fields.push_back(Language::as_typed(input.fields[k]));
    const Names parts = parts_of(input.fields[k]);
    const auto typed_exact = data.exact.empty() ? std::nullopt : std::optional(data.exact[k]);
    for (size_t part = 0; part < parts.size(); ++part)
      fields.push_back({parts[part], k, part_of(data.initial_of(k), part, evaluate),
                        part_of(data.initial_rate_of(k), part, evaluate),
                        part_of(typed_exact, part, evaluate), contains(input.zero_mean, input.fields[k]),
                        part_of(data.final_of(k), part, evaluate),
                        part_of(data.guess_of(k), part, evaluate)});
  }
}

void Equation::take_point_sources(Expression &f, const std::string &key, std::optional<size_t> equation,
                                  Expression factor) {
  for (const auto &[place, term] : take_point_terms(f, dimension(), key)) {
    if (highest_derivative(expanded(term)) > 1)
      throw InputError(key, "the factor of delta may hold first derivatives at most");
    point_sources.push_back({{place, {factor * expanded(term), key}}, equation});
  }
}

void Equation::add_equations(const TypedEquation &input) {
  if (input.weak_form) {
    const Complex typed = evaluate.as_typed(*input.weak_form);
    const Storage real(typed.real), imaginary(typed.imaginary);
    weak_form =
        real_integrand(multiplied_out_parts({with_fluxes_kept(real.rest), with_fluxes_kept(imaginary.rest)}));
    stored_weak_form = real_integrand({real.stored, imaginary.stored});
    take_point_sources(weak_form, weak_form_key, {});
  }
  Expression without_points = input.weak_form ? real_integrand(evaluate(*input.weak_form)) : 0;
  take_point_terms(without_points, dimension(), weak_form_key);
  const Pairing own = fields_of_equations(input, evaluate);
  for (size_t k = 0; k < typed_fields.size(); ++k) {
    const Complex typed = input.weak_form ? Complex() : evaluate.as_typed(input.equations[k]);
    const Names tested = parts_of(input.fields[input.weak_form ? k : own[k]]);
    for (size_t part = 0; part < tested.size(); ++part) {
      Expression left = input.weak_form ? integrated_back(without_points, tested[part], hoops())
                        : part == 0     ? typed.real
                                        : typed.imaginary;
      take_point_sources(left, equations_key, equations.size());
      sources.push_back(input.data.manufactured
                            ? Formula(with_functions_throughout(expanded(left), exact()), "Equation/Exact")
                            : part_of(input.data.source[k], part, evaluate).value_or(Formula()));
      if (input.weak_form) {
        take_point_sources(sources.back(), "Equation/Source", {}, -test_function(tested[part]));
        continue;
      }
      take_point_sources(sources.back(), "Equation/Source", equations.size(), -1);
      origins.push_back(input.origins[k]);
      const Storage split(left);
      equations.push_back(split.rest);
      stored.push_back(split.stored);
      multiplied_out.push_back(with_cancelled_dropped(expanded(left)));
    }
  }
}

// A sweep may take a diffusivity to 0. The condition of no flux is then met by any solution.
void Equation::add_conditions(const TypedEquation &input) {
  const auto is_void = [&](Expression condition) {
    for (const auto &field : fields)
      if (contains(input.with_lost_derivative, input.fields[field.typed]) && !is_weak_form() &&
          orders_of(field.name).in_space < 2) {
        const FieldSymbol u(field.name);
        if (is_zero(substitute(condition,
                               {{normal_derivative(field.name)->name, 0}, {u.x->name, 0}, {u.y->name, 0}})))
          return true;
      }
    return false;
  };
  for (const auto &condition : input.conditions) {
    const auto [real, imaginary] = evaluate(condition.tree);
    if (is_void(real) && is_void(imaginary)) {
      remarks.push_back(
          fmt::format("'{}' has no effect, since the factor of the flux is 0.", condition.text));
      continue;
    }
    for (const Expression equation : equations_of(condition, evaluate, exact()))
      conditions.push_back({&condition, equation});
  }
}

void Equation::require_each_field_used() const {
  Expression all = weak_form + stored_weak_form;
  for (const auto &equation : multiplied_out) {
    if (jet_variables(equation).empty())
      throw InputError(equations_key, "'" + printed(equation) + " = 0' holds no field");
    all += as_if_local(equation);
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

void Equation::require_plain(const std::string &method) const {
  const std::string way_out = "; that needs Equation/Method = galerkin";
  if (hoops() > 0)
    throw InputError(
        "Mesh/Coordinates",
        method +
            " has only Cartesian coordinates; write the terms in the radius yourself, as in u_xx + u_x/x");
  if (!point_sources.empty())
    throw InputError(point_sources[0].factor.key, method + " takes no delta" + way_out);
  if (stabilization != Stabilization::none)
    throw InputError(stabilization_key, method + " takes no stabilization" + way_out);
  if (!is_weak_form() && !boundary_weak_form.empty())
    throw InputError(boundary_weak_form_key, method + " takes no weak form beside Equations" + way_out);
  for (const auto &condition : conditions)
    if (!condition.typed->points.empty())
      throw InputError(conditions_key, method + " takes no value at a point; name an end, as left or right");
}

Equation::Orders Equation::orders_of(const std::string &field) const {
  Orders orders;
  for (const Expression equation :
       is_weak_form() ? Expressions{weak_form, total_derivative(stored_weak_form, "t")} : multiplied_out)
    for (const auto &jet : jet_variables(as_if_local(equation)))
      if (jet.function == field)
        orders = {std::max(orders.in_space, jet.order_in_space()), std::max(orders.in_time, jet.t)};
  return orders;
}

void Equation::require_initial_rates(Question question) const {
  for (const auto &[typed, condition] : conditions)
    for (const auto &jet : jet_variables(condition))
      if (jet.t == 2 && contains(names(), jet.function) && orders_of(jet.function).in_time < 2)
        throw InputError(
            conditions_key,
            fmt::format("'{0}' has a second derivative in time, which the equations do not have. "
                        "Add a field v with the equation v = {1}_t, and write v_t for {1}_tt",
                        typed->text, typed_fields[fields[index_in(names(), jet.function)].typed]));
  for (const auto &scalar : scalars)
    if (scalar.kind == Scalar::Kind::rate && question == Question::evolution && !scalar.start)
      throw InputError(scalars_key,
                       fmt::format("there is a {0}t, so the rate needs a start too; add {0} = 0 or the like",
                                   scalar.name.substr(1, scalar.name.size() - 2)));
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

Expression Equation::at_start(Expression f) const {
  std::map<std::string, Expression> values;
  for (const auto &jet : jet_variables(f)) {
    const Field &field = fields[index_in(names(), jet.function)];
    const auto &start = jet.t == 0 ? field.initial : jet.t == 1 ? field.initial_rate : std::nullopt;
    values[jet.name()] = derivative(derivative(start.value_or(Formula()), "x", jet.x), "y", jet.y);
  }
  for (const auto &held : scalars_in(f))
    values[scalar_symbol(held.function, held.t)->name] =
        held.t > 0 ? Formula(0)
                   : scalars[index_in(names_of(scalars), held.function)].start.value_or(Formula(1));
  return substitute(f, values);
}

Expression Equation::miss_at_start(Expression f) const {
  constexpr double round_off = 1e-10;
  Expression size = 0;
  for (const Expression term : terms_of(f))
    size += abs(at_start(term));
  return max(abs(at_start(f)) - round_off * size, 0);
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
  for (const auto &scalar : scalars)
    if (scalar.exact)
      all[scalar.name] = *scalar.exact;
  return all;
}

Expression Equation::real_integrand(const Complex &value) const {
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

#include <galerkit/weak_form/weak_form.h>

#include <galerkit/galerkin/boundary_conditions.h>
#include <galerkit/pointwise/pointwise_form.h>

#include <algorithm>

namespace galerkit {
namespace {

// Unknown functions in place of the sources, to see where those go.
Expressions source_symbols(const Names &fields) {
  Expressions symbols;
  for (const auto &field : fields)
    symbols.push_back(variable("source_of_" + field));
  return symbols;
}

bool has_function(Expression f, Expression function) {
  return std::ranges::count(jet_variables(f), function->name, &JetVariable::function) > 0;
}

} // namespace

Number WeakForm::residual(const At & /*at*/) const {
  throw std::logic_error("the plugin defines no integrand()");
}

void WeakForm::declare_shared(Parameters &parameters, bool in_time) {
  const Setup chosen = setup();
  const bool in_plane = chosen.in_plane && chosen.element == Element::lagrange;
  mesh.takes_degree_per_field = chosen.fields.size() > 1;
  mesh.declare(parameters, in_plane ? MeshSettings::Kind::line_or_plane : MeshSettings::Kind::line,
               chosen.element);
  if (!chosen.lower_degree_by.empty())
    parameters["Mesh/Degree"].by_default(std::to_string(1 + std::ranges::max(chosen.lower_degree_by)));
  std::erase_if(data.space_time, [&](const std::string &name) {
    return (name == "y" && !in_plane) || (name == "t" && !in_time);
  });
  if (in_time) {
    data.allows_free_initial = chosen.fields.size() > 1;
    data.declare_initial(parameters, joined(Names(chosen.fields.size(), "cos(2*pi*x)"), "; "));
    time_settings.declare(parameters, 0);
  } else {
    data.declare_first_guess(parameters);
  }
  data.declare_exact(parameters);
  if (chosen.has_source)
    data.declare_source(parameters);
  if (chosen.has_boundary)
    data.declare_dirichlet(parameters);
  else
    parameters["Mesh/Periodic"].by_default("x");
  declare_solvers(parameters);
  declare_equation(parameters);
  mesh.declare_geometry(parameters);
  if (chosen.element == Element::lagrange)
    adaptivity.declare_cycles(parameters);
  if (chosen.element == Element::lagrange && in_time)
    adaptivity.declare_levels(parameters);
  typed_language.fields = chosen.fields;
  typed_language.keys = &parameters;
  // A plugin that has such a key already keeps its own.
  if (chosen.has_boundary && parameters.find(conditions_key) == nullptr)
    declare_conditions(parameters, typed_conditions, typed_language,
                       "In place of Dirichlet: values, fluxes and Robin laws as equations. u_n is the "
                       "outward normal derivative.");
  if (parameters.find(integrals_key) == nullptr)
    declare_integrals(parameters, typed_integrals, typed_language);
  if (parameters.find(output_fields_key) == nullptr)
    declare_output_fields(parameters, output_fields, typed_language);
}

// Each source must stand in one equation, by itself and with no derivative.
Expressions WeakForm::manufactured_source(const Formulas &exact) const {
  if (Expressions given = strong_form(exact); !given.empty() && (hoops() == 0 || setup().has_hoop_terms))
    return given;
  const auto refuse = [] {
    return InputError("Equation/Source",
                      "this plugin defines no strong_form(), and its weak form does not show one, so it "
                      "cannot derive a source; give a formula");
  };
  const Names fields = setup().fields;
  const Expressions symbols = source_symbols(fields);
  const Expression weak = integrand(Terms(fields, symbols, theta, hoops()));
  std::map<std::string, Expression> no_sources;
  for (const auto &symbol : symbols)
    no_sources[symbol->name] = 0;
  require_sound(with_functions(weak, no_sources), fields, false);
  if (weak.constant() || weak.depends_on("dt"))
    throw refuse();
  std::map<std::string, Expression> at_exact;
  for (size_t k = 0; k < fields.size(); ++k)
    at_exact[fields[k]] = exact[k];
  Expressions sources(fields.size());
  for (const auto &tested : fields) {
    const Expression equation = with_functions(integrated_back(weak, tested, hoops()), at_exact);
    const auto left = jet_variables(equation);
    if (left.empty())
      continue;
    const size_t k = std::ranges::find(symbols, left[0].expression()) - symbols.begin();
    const Expression factor = derivative(equation, left[0].name());
    if (left.size() > 1 || k == symbols.size() || sources[k].constant() != 0.0 ||
        !jet_variables(factor).empty())
      throw refuse();
    sources[k] = -substitute(equation, {{left[0].name(), 0}}) / factor;
  }
  return sources;
}

void WeakForm::add_integrands(VariationalProblem &problem) const {
  const Setup chosen = setup();
  const Terms terms(chosen.fields, {data.source.begin(), data.source.end()}, theta, hoops());
  for (const auto &term : side_terms(terms)) {
    require_sound(term.integrand, chosen.fields, true);
    problem.boundary_integrals.push_back({problem.mesh->sides(term.sides, term.key), term.integrand});
  }
  problem.integrand = integrand(terms);
  if (problem.integrand.constant() == 0.0) {
    problem.make_form = [this, end = problem.end](const WeakSystem &system) {
      At at(system.names, data.source, system.layout.space(0).region());
      at.theta = theta;
      at.dt = data.first_step;
      return std::make_unique<PointwiseForm>(
          system.quadrature, system.layout, [this](const At &point) { return residual(point); }, at, end);
    };
    return;
  }
  require_sound(problem.integrand, chosen.fields, false);
  if (highest_derivative(problem.integrand) > 1 && chosen.element == Element::lagrange &&
      !chosen.has_cellwise_second_derivatives)
    throw std::logic_error("the plugin's integrand has second derivatives, which Lagrange elements lack "
                           "where cells meet. Integrate "
                           "by parts, add a field for them, or in setup() choose Hermite elements or "
                           "has_cellwise_second_derivatives");
  const Expressions symbols = source_symbols(chosen.fields);
  const Expression with_symbols = integrand(Terms(chosen.fields, symbols, theta));
  for (size_t k = 0; k < symbols.size(); ++k)
    if (data.source[k].constant() != 0.0 && !has_function(with_symbols, symbols[k]))
      throw unread_source(chosen.fields[k]);
}

// The measure is all that scalar fields need. Several fields are scalars if a quarter turn of all gradients
// changes nothing.
void WeakForm::require_hoop_terms(const VariationalProblem &problem) const {
  if (hoops() == 0 || setup().has_hoop_terms)
    return;
  std::map<std::string, Expression> turned;
  for (const auto &jet : jet_variables(problem.integrand))
    if (jet.order_in_space() == 1)
      turned[jet.name()] =
          (jet.x == 1 ? 1 : -1) * JetVariable{jet.function, jet.y, jet.x, jet.t}.expression();
  if (highest_derivative(problem.integrand) > 1 ||
      (problem.unknowns.size() > 1 &&
       (problem.make_form || !is_zero(substitute(problem.integrand, turned) - problem.integrand))))
    throw InputError(
        "Mesh/Coordinates",
        "this plugin's weak form may need hoop terms, and does not say that it has them; type the equation "
        "into the plugin pde, or add them to the plugin with Terms::hoops");
}

void WeakForm::add_typed_conditions(VariationalProblem &problem, Parameters &parameters) {
  if (typed_conditions.empty())
    return;
  parameters.refuse_if_set("Boundary/Dirichlet",
                           "beside Boundary/Conditions, which takes values too, as in 'left: u = 0'");
  std::map<std::string, Expression> exact;
  for (size_t k = 0; k < data.exact.size(); ++k)
    exact[typed_language.fields[k]] = data.exact[k];
  std::vector<RealCondition> conditions;
  const Evaluator evaluate(problem.mesh->region);
  split_into_components(typed_conditions, evaluate);
  for (const auto &condition : typed_conditions) {
    evaluate.real(condition.tree);
    conditions.push_back({&condition, equations_of(condition, evaluate, exact)[0]});
  }
  problem.description = problem.make_form ? "" : describe_integrand(problem);
  add_conditions(problem, conditions);
}

void WeakForm::add_integrals(VariationalProblem &problem, const Evaluator &evaluate,
                             const std::function<Expression(Expression)> &rewritten) const {
  problem.add_integrals(real_integrals(typed_integrals, evaluate, problem.names()), rewritten);
}

VariationalProblem WeakForm::formulate(Parameters &parameters, Question question) {
  const Setup chosen = setup();
  data.complete(chosen.fields.size());
  data.first_step = parameters.number("Time/Step");
  prepare(parameters);
  data.manufacture([&](const Formulas &exact) { return manufactured_source(exact); });

  VariationalProblem result;
  mesh.unknowns_per_node = [count = chosen.fields.size() * (question == Question::evolution
                                                                ? time_settings.stages()
                                                                : 1)](size_t, auto) { return count; };
  result.mesh = mesh.make_mesh(parameters, chosen.fields.size());
  if (!chosen.has_boundary && !result.mesh->is_closed())
    throw InputError("Mesh/Periodic",
                     "this equation is posed on a periodic domain only; make every direction periodic");
  result.element = mesh.element;
  result.first_step = data.first_step;
  result.end = parameters.duration();
  const auto degrees = mesh.degrees(chosen.fields, chosen.lower_degree_by);
  for (size_t k = 0; k < degrees.size(); ++k) {
    const std::string &name = chosen.fields[k];
    result.unknowns.push_back({name, degrees[k], data.initial_of(k), contains(chosen.zero_mean, name)});
    result.shown.push_back({name, k, 1, data.exact.empty() ? Formulas() : Formulas{data.exact[k]}});
  }
  for (const auto &name : chosen.zero_mean)
    if (!contains(chosen.fields, name))
      throw std::logic_error("the plugin gives a zero mean to " + name + ", which is none of its fields");
  result.boundary_values = boundary_values(*result.mesh, data.dirichlet);

  for (auto &source : data.source)
    source = result.continued_source(source);
  result.user_formulas = data.source;
  for (const auto &entry : parameters.all())
    if (!contains({"Equation/Initial", "Equation/Exact", "Equation/Source"}, entry.key) &&
        entry.key.starts_with("Equation/"))
      result.user_formulas.insert(result.user_formulas.end(), entry.formulas.begin(), entry.formulas.end());
  add_integrands(result);
  require_hoop_terms(result);
  add_typed_conditions(result, parameters);
  const Evaluator evaluate(result.mesh->region);
  add_integrals(result, evaluate, std::identity());
  result.add_derived(derived_fields(output_fields, evaluate), std::identity());
  return result;
}

std::unique_ptr<DiscreteMethod> WeakForm::method_for(VariationalProblem problem, Parameters &parameters,
                                                     Question question) {
  // The pointer owns nothing, since a plugin outlives its method.
  return galerkin_method(std::move(problem), *this, {std::shared_ptr<void>(), this}, parameters, question);
}

std::unique_ptr<DiscreteMethod> StationaryWeakForm::make_method(Parameters &parameters, Question question) {
  VariationalProblem problem = formulate(parameters, question);
  for (const auto &jet : jet_variables(problem.integrand))
    if (jet.t > 0)
      throw std::logic_error(
          "the plugin's integrand has a time derivative; derive it from TimeDependentWeakForm");
  return method_for(std::move(problem), parameters, question);
}

std::unique_ptr<DiscreteMethod> TimeDependentWeakForm::make_method(Parameters &parameters,
                                                                   Question question) {
  if (question == Question::evolution)
    time_settings.complete(parameters);
  else
    require_steady_data(parameters, data, std::ranges::any_of(typed_conditions, &TypedCondition::is_exact));
  return method_for(formulate(parameters, question), parameters, question);
}

} // namespace galerkit

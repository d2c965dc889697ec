#include <galerkit/assembly/expression_form.h>

#include <galerkit/formula/notation.h>

#include <algorithm>

namespace galerkit {
namespace {

// all() is in the order of evaluate().
struct FunctionsOfField {
  explicit FunctionsOfField(const std::string &field)
      : value(field), rate(JetVariable{field, 0, 0, 1}.name()), old(old_name(field)), next(next_name(field)) {
  }
  Names all() const { return {value, rate, old, next}; }
  std::string value, rate, old, next;
};

} // namespace

ExpressionForm::ExpressionForm(std::shared_ptr<Quadrature> used, FieldLayout of_fields, Names field_names,
                               Expression integrand)
    : Form(std::move(used), std::move(of_fields)), whole_integrand(integrand), names(std::move(field_names)) {
  for (size_t field = 0; field < names.size(); ++field) {
    for (const auto &function : FunctionsOfField(names[field]).all()) {
      function_names.push_back(function);
      function_spaces.push_back(layout.spaces[field]);
    }
    for (const Slot slot : slots_in(layout.space(field).dimension()))
      terms.push_back({field, slot});
  }
  structure.is_tied_to_step = std::ranges::any_of(integrand.variables(), [&](const std::string &name) {
    const auto jet = JetVariable::named(name);
    return name == "dt" || (jet && !contains(names, jet->function) && !jet->is_test());
  });
  for (const Term test : terms) {
    const Expression flux =
        derivative(integrand, derivative_of(test_name(names[test.field]), test.slot)->name);
    if (flux.constant() == 0.0)
      continue;
    tests.push_back(test);
    all_fluxes.push_back(flux);
    note_rates(flux, test);
  }
  flux_values.emplace(*quadrature, all_fluxes, function_names, function_spaces);
}

std::unique_ptr<Form> ExpressionForm::copy_for_thread() const {
  return std::make_unique<ExpressionForm>(quadrature, layout, names, whole_integrand);
}

void ExpressionForm::note_rates(Expression flux, Term test) {
  std::map<std::string, double> rates;
  for (const auto &jet : jet_variables(flux)) {
    const size_t field = index_in(names, jet.function);
    if (jet.t != 1 || field == names.size())
      continue;
    rates[jet.name()] = 1;
    const Expression mass = derivative(flux, jet.name());
    if (mass.constant() == 0.0)
      continue;
    structure.field_has_rate[field] = structure.equation_has_rate[test.field] = true;
    structure.has_constant_mass =
        structure.has_constant_mass && jet_variables(mass).empty() && !mass.depends_on("t");
  }
  // A jump such as sign(u_t) does not show in the derivative.
  structure.has_constant_mass = structure.has_constant_mass && polynomial_degree(flux, rates);
}

void ExpressionForm::differentiate() {
  Expressions slopes;
  for (size_t k = 0; k < tests.size(); ++k)
    for (const Term trial : terms)
      if (const Expression slope = weighted_derivative(all_fluxes[k], trial); slope.constant() != 0.0) {
        couplings.emplace_back(tests[k], trial);
        slopes.push_back(slope);
      }
  derivative_values.emplace(*quadrature, slopes, function_names, function_spaces);
}

Expression ExpressionForm::weighted_derivative(Expression flux, Term trial) const {
  const FunctionsOfField u(names[trial.field]);
  const auto along = [&](const std::string &function) {
    const std::string name = derivative_of(function, trial.slot)->name;
    return flux.depends_on(name) ? derivative(flux, name) : 0;
  };
  // A part with weight 0 must not count even where it is not finite.
  const auto weighted = [](const char *weight, Expression part) {
    return part.constant() ? variable(weight) * part : select(variable(weight), variable(weight) * part, 0);
  };
  return weighted("of u", along(u.value)) + weighted("of rate", along(u.rate)) +
         weighted("of next", along(u.next));
}

const std::vector<Vector> &ExpressionForm::evaluate(Integrands &integrands, const Batch &batch,
                                                    const Instant &at) {
  functions.clear();
  for (size_t field = 0; field < layout.fields(); ++field)
    for (const ConstView values : {at.u, at.rate, at.old, at.next})
      functions.push_back(values.empty() ? values : layout.field(values, field));
  integrands.set("t", at.time);
  integrands.set("dt", at.step);
  return integrands.at(batch, functions);
}

void ExpressionForm::fluxes(const Batch &batch, const Instant &at, std::vector<Flux> &result) {
  const auto &values = evaluate(*flux_values, batch, at);
  for (size_t k = 0; k < tests.size(); ++k)
    result.push_back({tests[k], values[k].data()});
}

void ExpressionForm::derivatives(const Batch &batch, const Instant &at, const JacobianWeights &weights,
                                 std::vector<FluxDerivative> &result) {
  if (!derivative_values)
    differentiate();
  derivative_values->set("of u", weights.of_u);
  derivative_values->set("of rate", weights.of_rate);
  derivative_values->set("of next", weights.of_next);
  const auto &values = evaluate(*derivative_values, batch, at);
  for (size_t k = 0; k < couplings.size(); ++k)
    result.push_back({couplings[k].first, couplings[k].second, values[k].data()});
}

} // namespace galerkit

#include <galerkit/assembly/symbolic_form.h>

#include <galerkit/formula/calculus.h>

namespace galerkit {

SymbolicForm::SymbolicForm(Quadrature &quadrature, Expression integrand, const Names &fields)
    : space(*quadrature.space), field_count(fields.size()) {
  std::vector<Term> terms;
  Names names;
  for (size_t field = 0; field < field_count; ++field) {
    names.insert(names.end(), {fields[field], fields[field] + "_old"});
    for (const Slot slot : slots_in(space.dimension()))
      terms.push_back({field, slot});
  }
  const auto along = [&](Expression f, const std::string &prefix, Term term) {
    return derivative(f, derivative_of(prefix + fields[term.field], term.slot)->name);
  };
  Expressions all_fluxes, all_derivatives;
  for (const Term test : terms) {
    const Expression flux = along(integrand, "test_", test);
    if (flux.constant() == 0.0)
      continue;
    tests.push_back(test);
    all_fluxes.push_back(flux);
    for (const Term trial : terms)
      if (const Expression slope = along(flux, "", trial); slope.constant() != 0.0) {
        couplings.emplace_back(test, trial);
        all_derivatives.push_back(slope);
      }
  }
  flux_values.emplace(quadrature, all_fluxes, names);
  derivative_values.emplace(quadrature, all_derivatives, names);
}

const std::vector<Vector> &SymbolicForm::evaluate(Integrands &integrands, const Batch &batch,
                                                  const Levels &levels) {
  functions.clear();
  for (size_t field = 0; field < field_count; ++field)
    functions.insert(functions.end(), {space.field(levels.now, field), space.field(levels.old, field)});
  integrands.set("t", levels.time);
  integrands.set("dt", levels.step);
  return integrands.at(batch, functions);
}

void SymbolicForm::fluxes(const Batch &batch, const Levels &levels, std::vector<Flux> &result) {
  const auto &values = evaluate(*flux_values, batch, levels);
  for (size_t k = 0; k < tests.size(); ++k)
    result.push_back({tests[k], values[k].data()});
}

void SymbolicForm::derivatives(const Batch &batch, const Levels &levels,
                               std::vector<FluxDerivative> &result) {
  const auto &values = evaluate(*derivative_values, batch, levels);
  for (size_t k = 0; k < couplings.size(); ++k)
    result.push_back({couplings[k].first, couplings[k].second, values[k].data()});
}

} // namespace galerkit

#include <galerkit/space_time/periodic_masses.h>

#include <galerkit/assembly/divergence.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// An equation tested with 1: d/dt of the integral of m u, plus the integrals of terms without the fields.
struct MassLaw {
  Expression weights = 0; // m times the test function of u, summed over the fields.
  std::vector<WeakSystem::Integral> supplies{};
};

std::optional<MassLaw> mass_law(const VariationalProblem &weak, const WeakSystem &system, size_t equation) {
  const Names fields = weak.names();
  const std::string test = test_name(fields[equation]);
  if (!weak.mesh->periodic[1] ||
      std::ranges::count(weak.boundary_values, equation, &BoundaryValue::field) > 0)
    return {};
  MassLaw law;
  const Expression terms =
      derivative(weak.integrand, test) + total_derivative(derivative(weak.stored, test), "t");
  std::map<std::string, Expression> zeros;
  for (const auto &field : fields)
    zeros[field] = 0;
  for (const auto &jet : jet_variables(terms)) {
    const Expression factor = derivative(terms, jet.name());
    if (jet.t == 0)
      continue;
    if (jet.x > 0 || factor.depends_on("t") || !jet_variables(factor).empty())
      return {};
    law.weights += factor * test_function(jet.function);
  }
  if (law.weights.constant())
    return {};
  law.supplies.push_back({{}, without_rates(terms)});
  for (const auto &[where, integrand] : weak.boundary_integrals)
    law.supplies.push_back({where, derivative(integrand, test)});
  if (std::ranges::any_of(law.supplies, holds_rate, &WeakSystem::Integral::integrand) ||
      !is_independent_of_fields(system, law.supplies))
    return {};
  for (auto &supply : law.supplies)
    supply.integrand = with_functions(supply.integrand, zeros);
  return law;
}

void require_balanced_supply(const MassLaw &law, const WeakSystem &system, const std::string &field) {
  constexpr double of_quadrature = 1e-6; // On smooth data that the mesh resolves.
  Vector sums(2);
  for (const auto &supply : law.supplies)
    for (const auto &points : system.quadratures_for(supply))
      add_scaled(sums, 1, Integrands(*points, {supply.integrand, abs(supply.integrand)}, {}).integrals({}));
  if (std::abs(sums[0]) > of_quadrature * sums[1])
    throw ExplainedError(
        fmt::format("there is no periodic state: over a period the sources and fluxes of {} miss their "
                    "balance by {:.3g}%, "
                    "so its integral changes for ever. If they should balance, put vertices where they jump",
                    field, 100 * std::abs(sums[0]) / sums[1]));
}

// The integral of an integrand for each test function.
Vector against_shapes(const WeakSystem &system, const BoundaryPart &where, Expression integrand) {
  WeakSystem form(system.names, system.layout, system.quadrature);
  form.quadrature_degree = system.quadrature_degree;
  where.empty() ? form.add_on_cells(integrand) : form.add_on_boundary(where, integrand);
  Vector integrals(system.layout.size());
  form.residual({}, integrals);
  return integrals;
}

} // namespace

Names fields_with_mass(const SpaceTimeForm &form, const WeakSystem &system) {
  Names found;
  for (size_t k = 0; k < form.flows.size(); ++k)
    if (const auto law = mass_law(form.weak, system, k))
      for (const auto &jet : jet_variables(law->weights))
        found.push_back(jet.field());
  return found;
}

void hold_periodic_masses(const SpaceTimeForm &form, WeakSystem &system, Vector &values) {
  const FieldLayout &layout = system.layout;
  BoundaryPart first_time(form.weak.mesh->side_names.size());
  first_time[ends_of_time[0]] = true;
  system.held.clear();
  for (size_t k = 0; k < form.flows.size(); ++k) {
    const auto found = mass_law(form.weak, system, k);
    if (!found)
      continue;
    const MassLaw &law = *found;
    require_balanced_supply(law, system, system.names[k]);
    const Vector row = against_shapes(system, first_time, law.weights),
                 column = against_shapes(system, {}, test_function(system.names[k]));
    system.held.push_back({{{0, column}, {0, row}}, {k}});

    // The field with the largest weights makes up for what the values lack of the mass.
    double lack = -parallel::sum(dot(row, values));
    Vector sums;
    std::map<std::string, Expression> start;
    for (size_t f = 0; f < layout.fields(); ++f) {
      start[test_name(system.names[f])] = form.start_of_period[f].value_or(Formula());
      sums.push_back(parallel::sum(sum_of(layout.field(ConstView(row), f))));
    }
    const Expression density = with_functions(law.weights, start);
    for (const auto &points : system.quadratures_for({first_time, density}))
      lack += Integrands(*points, {density}, {}).integrals({})[0];
    const auto largest = std::ranges::max_element(sums, {}, [](double sum) { return std::abs(sum); });
    for (double &value : layout.field(values, largest - sums.begin()))
      value += lack / *largest;
  }
}

} // namespace galerkit

#include <galerkit/assembly/integral_denominators.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

bool is_affine(Expression f) {
  std::map<std::string, double> degrees{{"t", 1}};
  for (const auto &jet : jet_variables(f))
    degrees[jet.name()] = 1;
  return polynomial_degree(f, degrees).value_or(infinity) <= 1;
}

// Given a denominator at the start, the end and the middle of a way, about where it may vanish. The parabola
// through the three need not reach 0 for that, since it is only a model.
double suspected_zero(double start, double end, double middle) {
  constexpr double deep = 0.5;
  if (end < 0)
    return start / (start - end);
  const double bend = 2 * (start + end - 2 * middle), slope = end - start - bend,
               vertex = -slope / (2 * bend), least = start + vertex * slope / 2;
  if (bend > 0 && vertex > 0 && vertex < 1 && least < deep * std::min(start, end))
    return vertex;
  return infinity;
}

Vector column_of(const std::vector<Vector> &rows, size_t i) {
  Vector values(rows.size());
  std::ranges::transform(rows, values.begin(), [&](const Vector &row) { return row[i]; });
  return values;
}

void add_cell(Denominators::Survey &survey, const Vector &values, const Batch &batch, size_t cell) {
  double low = infinity, high = -infinity;
  for (size_t i = cell; i < batch.size(); i += batch.width) {
    survey.measure[values[i] < 0 ? 1 : 0] += batch.weights[i];
    survey.least = std::min(survey.least, std::abs(values[i]));
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
  }
  survey.largest = {std::max(survey.largest[0], high), std::max(survey.largest[1], -low)};
  survey.on_whole_cell = {std::max(survey.on_whole_cell[0], low), std::max(survey.on_whole_cell[1], -high)};
  survey.widest_range_in_cell = std::max(survey.widest_range_in_cell, high - low);
}

// The factors of the test functions and of the rates, in the fields at one moment.
Expressions terms_at_rest(Expression integrand, const Names &fields) {
  std::map<std::string, Expression> same_moment, no_rates;
  for (const auto &field : fields)
    same_moment[old_name(field)] = same_moment[next_name(field)] = variable(field);
  integrand = substitute(with_functions(integrand, same_moment), {{"dt", 1}});
  Expressions fluxes, terms;
  for (const auto &jet : jet_variables(integrand))
    if (jet.is_test())
      fluxes.push_back(derivative(integrand, jet.name()));
    else if (jet.t > 0)
      no_rates[jet.name()] = 0;
  for (const Expression flux : fluxes) {
    terms.push_back(without_rates(flux));
    for (const auto &rate : no_rates)
      if (flux.depends_on(rate.first))
        terms.push_back(without_rates(derivative(flux, rate.first)));
  }
  return terms;
}

void keep_unless_empty(std::unique_ptr<IntegralDenominators> found,
                       std::vector<std::unique_ptr<Denominators>> &all) {
  if (!found->empty())
    all.push_back(std::move(found));
}

} // namespace

IntegralDenominators::IntegralDenominators(const WeakSystem &of_system, const BoundaryPart &where,
                                           const Expressions &sources, const Expressions &terms)
    : system(of_system) {
  const Region &region = system.layout.space(0).region();
  for (const Expression divisor : denominators_in(sources))
    if (!jet_variables(divisor).empty() ||
        (!region.is_space_time() && divisor.depends_on("t"))) // It may move.
      divisors.push_back(placed_in(region, divisor));
  if (divisors.empty())
    return;
  Expressions with_phases = divisors, variables;
  for (size_t k = 0; k < divisors.size(); ++k) {
    are_affine = are_affine && is_affine(divisors[k]);
    for (const Expression phase : phases_in(divisors[k])) {
      with_phases.push_back(phase);
      owners_of_phases.push_back(k);
    }
  }
  for (const Expression term : terms)
    placed_terms.push_back(placed_in(region, term));
  size_t derivatives = 1;
  for (const Expression part : in_order(placed_terms))
    if (part->operation == Operation::variable) {
      variable_names.push_back(variables.emplace_back(part)->name);
      derivatives = std::max(derivatives, highest_derivative(part));
    }
  for (const auto &quadrature :
       where.empty()
           ? std::vector{system.quadrature}
           : Quadrature::on_boundary(system.layout.finest(), where, system.quadrature_degree, derivatives))
    all_points.push_back({quadrature,
                          {*quadrature, with_phases, system.names, system.layout.spaces},
                          {*quadrature, variables, system.names, system.layout.spaces}});
}

void IntegralDenominators::for_each_batch(const std::function<void(AtPoints &, const Batch &)> &visit) {
  for (auto &points : all_points)
    points.quadrature->for_each_batch([&](const Batch &batch) { visit(points, batch); });
}

const std::vector<Vector> &IntegralDenominators::evaluate(Integrands &integrands, const Batch &batch,
                                                          const Moment &at) const {
  integrands.set("t", at.time);
  return integrands.at(batch, system.layout.split(at.values));
}

std::vector<Denominators::Survey> IntegralDenominators::surveys(const Moment &at) {
  std::vector<Survey> all(divisors.size());
  for_each_batch([&](AtPoints &points, const Batch &batch) {
    const auto &values = evaluate(points.divisors, batch, at);
    for (size_t k = 0; k < all.size(); ++k)
      for (size_t cell = 0; cell < batch.cells; ++cell)
        add_cell(all[k], values[k], batch, cell);
  });
  for (auto &[measure, largest, on_whole_cell, least, widest] : all) {
    parallel::sum(measure);
    largest = {parallel::max(largest[0]), parallel::max(largest[1])};
    on_whole_cell = {parallel::max(on_whole_cell[0]), parallel::max(on_whole_cell[1])};
    least = parallel::min(least);
    widest = parallel::max(widest);
  }
  return all;
}

std::vector<IntegralDenominators::Suspect>
IntegralDenominators::suspects(AtPoints &points, const Batch &batch, const Way &way) const {
  const size_t count = divisors.size();
  const auto end = evaluate(points.divisors, batch, way[1]);
  bool is_safe = are_affine;
  for (size_t k = 0; k < count && is_safe; ++k)
    is_safe = std::ranges::none_of(end[k], [&](double value) { return proper_signs[k] * value < 0; });
  if (is_safe)
    return {};
  const auto start = evaluate(points.divisors, batch, way[0]),
             middle = evaluate(points.divisors, batch, way[2]);
  std::vector<Suspect> found;
  for (size_t row = 0; row < end.size(); ++row) {
    const size_t k = row < count ? row : owners_of_phases[row - count];
    const double sign = proper_signs[k];
    for (size_t i = 0; i < batch.size(); ++i) {
      const double share = row < count
                               ? suspected_zero(sign * start[k][i], sign * end[k][i], sign * middle[k][i])
                               : 1 / std::abs(end[row][i] - start[row][i]); // A radian on.
      if (share <= 1 && sign * start[k][i] > 0 && batch.weights[i] > 0)
        found.push_back({k, i, share});
    }
  }
  return found;
}

PoleCrossing IntegralDenominators::tested(size_t divisor, const std::array<Vector, 2> &ends,
                                          const Point &place) {
  PoleTest &test = tests.try_emplace(divisor, divisors[divisor], placed_terms, variable_names).first->second;
  const auto share = test(ends[0], ends[1]);
  if (!share)
    return {};
  return {*share, fmt::format("the denominator {} passes through 0 near {}", printed(divisors[divisor]),
                              system.layout.space(0).region().describe(place))};
}

void IntegralDenominators::find_crossing(const Way &way, PoleCrossing &first) {
  // The test is slow, so it is spared where another point seems first, or about as early.
  constexpr double clearly_earlier = 0.99;
  for_each_batch([&](AtPoints &points, const Batch &batch) {
    const auto found = suspects(points, batch, way);
    if (found.empty())
      return;
    const auto from = evaluate(points.variables, batch, way[0]),
               to = evaluate(points.variables, batch, way[1]);
    for (const auto &[k, i, suspected] : found)
      if (suspected < clearly_earlier * first.share)
        first = std::ranges::min(first, tested(k, {column_of(from, i), column_of(to, i)}, batch.points[i]),
                                 {}, &PoleCrossing::share);
  });
}

std::string IntegralDenominators::pole_inside(const Moment &at) {
  std::string found;
  for_each_batch([&](AtPoints &points, const Batch &batch) {
    const auto &values = evaluate(points.divisors, batch, at);
    for (size_t k = 0; k < divisors.size() && found.empty(); ++k) {
      const auto [lowest, highest] = std::ranges::minmax_element(values[k]);
      if (!(*lowest < 0 && *highest > 0))
        continue;
      const auto &variables = evaluate(points.variables, batch, at);
      const size_t low = lowest - values[k].begin(), high = highest - values[k].begin();
      found = tested(k, {column_of(variables, high), column_of(variables, low)},
                     batch.points[proper_signs[k] > 0 ? low : high])
                  .description;
    }
  });
  return found;
}

std::vector<std::unique_ptr<Denominators>> denominators_of_integrands(const WeakSystem &system) {
  std::vector<std::unique_ptr<Denominators>> all;
  for (const auto &[where, integrand] : system.integrals) {
    const Expressions divisors = denominators_in({integrand});
    if (divisors.empty() || std::ranges::any_of(divisors, holds_rate)) // A rate has no value at one moment.
      continue;
    const Expressions terms = terms_at_rest(integrand, system.names);
    keep_unless_empty(std::make_unique<IntegralDenominators>(system, where, terms, terms), all);
  }
  return all;
}

std::vector<std::unique_ptr<Denominators>> denominators_of_densities(const WeakSystem &system,
                                                                     const Formulas &densities) {
  std::vector<std::unique_ptr<Denominators>> all;
  const Expressions given(densities.begin(), densities.end());
  if (denominators_in(given).empty())
    return all;
  Expressions terms = given;
  for (const Expression density : given)
    for (const auto &jet : jet_variables(density))
      terms.push_back(derivative(density, jet.name()));
  keep_unless_empty(std::make_unique<IntegralDenominators>(system, BoundaryPart(), given, terms), all);
  return all;
}

} // namespace galerkit

#include <galerkit/assembly/pole_watch.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// The factors of the test functions and of the rates, in the fields at one moment.
Expressions terms_at_rest(Expression integrand, const Names &fields) {
  std::map<std::string, Expression> same_moment, at_rest;
  for (const auto &field : fields)
    same_moment[field + "_old"] = same_moment[field + "_next"] = variable(field);
  integrand = substitute(with_functions(integrand, same_moment), {{"dt", 1}});
  Expressions fluxes, terms;
  for (const auto &jet : jet_variables(integrand))
    if (jet.function.starts_with("test_"))
      fluxes.push_back(derivative(integrand, jet.name()));
    else if (jet.t > 0)
      at_rest[jet.name()] = 0;
  for (const Expression flux : fluxes) {
    terms.push_back(substitute(flux, at_rest));
    for (const auto &rate : at_rest)
      if (flux.depends_on(rate.first))
        terms.push_back(substitute(derivative(flux, rate.first), at_rest));
  }
  return terms;
}

bool has_rate(Expression f) {
  return std::ranges::any_of(jet_variables(f), [](const JetVariable &jet) { return jet.t > 0; });
}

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

} // namespace

PoleWatch::PoleWatch(const WeakSystem &of_system) : system(of_system) {
  for (const auto &[where, integrand] : system.integrals)
    if (const Expressions all = denominators_in({integrand});
        !all.empty() && std::ranges::none_of(all, has_rate)) // A rate has no value at one moment.
    {
      const Expressions terms = terms_at_rest(integrand, system.names);
      watch(where, terms, terms);
    }
}

PoleWatch::PoleWatch(const WeakSystem &of_system, const Formulas &densities) : system(of_system) {
  const Expressions given(densities.begin(), densities.end());
  if (denominators_in(given).empty())
    return;
  Expressions terms = given; // The equations of an energy hold its derivatives.
  for (const Expression density : given)
    for (const auto &jet : jet_variables(density))
      terms.push_back(derivative(density, jet.name()));
  watch({}, given, terms);
}

void PoleWatch::watch(const BoundaryPart &where, const Expressions &sources, const Expressions &terms) {
  const Region &region = system.layout.space(0).region();
  Watched integral;
  for (const Expression term : terms)
    integral.terms.push_back(placed_in(region, term));
  for (const Expression denominator : denominators_in(sources))
    integral.denominators.push_back(placed_in(region, denominator));
  std::erase_if(integral.denominators, [&](Expression denominator) { // Those that never move.
    return jet_variables(denominator).empty() && (region.axes[1] == "t" || !denominator.depends_on("t"));
  });
  if (integral.denominators.empty())
    return;
  Expressions outputs = integral.denominators, variables;
  for (size_t k = 0; k < integral.denominators.size(); ++k) {
    integral.are_affine = integral.are_affine && is_affine(integral.denominators[k]);
    for (const Expression phase : phases_in(integral.denominators[k])) {
      outputs.push_back(phase);
      integral.owners_of_phases.push_back(k);
    }
  }
  size_t derivatives = 1;
  for (const Expression part : in_order(integral.terms))
    if (part->operation == Operation::variable) {
      integral.variables.push_back(variables.emplace_back(part)->name);
      derivatives = std::max(derivatives, highest_derivative(part));
    }
  for (const auto &quadrature :
       where.empty()
           ? std::vector{system.quadrature}
           : Quadrature::on_boundary(system.layout.finest(), where, system.quadrature_degree, derivatives))
    integral.points.push_back({quadrature,
                               {*quadrature, outputs, system.names, system.layout.spaces},
                               {*quadrature, variables, system.names, system.layout.spaces}});
  watched.push_back(std::move(integral));
}

const std::vector<Vector> &PoleWatch::evaluate(Integrands &integrands, const Batch &batch,
                                               const Moment &at) const {
  integrands.set("t", at.time);
  return integrands.at(batch, system.layout.split(at.values));
}

std::array<Vector, 2> PoleWatch::sides_of(Watched &integral, const Moment &at) const {
  std::array<Vector, 2> measures;
  measures.fill(Vector(integral.denominators.size()));
  for (auto &points : integral.points)
    points.quadrature->for_each_batch([&](const Batch &batch) {
      const auto &values = evaluate(points.denominators, batch, at);
      for (size_t k = 0; k < integral.denominators.size(); ++k)
        for (size_t i = 0; i < batch.size(); ++i)
          measures[values[k][i] < 0 ? 1 : 0][k] += batch.weights[i];
    });
  for (Vector &side : measures)
    parallel::sum(side);
  return measures;
}

bool PoleWatch::is_on_one_side(const Moment &at) {
  return std::ranges::all_of(watched, [&](Watched &integral) {
    const auto [positive, negative] = sides_of(integral, at);
    return dot(positive, negative) == 0;
  });
}

void PoleWatch::start_at(const Moment &start) {
  last_met.clear();
  for (auto &integral : watched) {
    const auto [positive, negative] = sides_of(integral, start);
    integral.signs.resize(positive.size());
    std::ranges::transform(positive, negative, integral.signs.begin(),
                           [](double above, double below) { return above < below ? -1 : 1; });
  }
}

std::vector<PoleWatch::Suspect> PoleWatch::suspects(Watched &integral, Points &points, const Batch &batch,
                                                    const Way &way) const {
  const size_t count = integral.denominators.size();
  const auto end = evaluate(points.denominators, batch, way[1]);
  bool is_clear = integral.are_affine;
  for (size_t k = 0; k < count && is_clear; ++k)
    is_clear = std::ranges::none_of(end[k], [&](double value) { return integral.signs[k] * value < 0; });
  if (is_clear)
    return {};
  const auto start = evaluate(points.denominators, batch, way[0]),
             middle = evaluate(points.denominators, batch, way[2]);
  std::vector<Suspect> found;
  for (size_t row = 0; row < end.size(); ++row) {
    const size_t k = row < count ? row : integral.owners_of_phases[row - count];
    const double sign = integral.signs[k];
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

void PoleWatch::find_crossing(Watched &integral, Points &points, const Batch &batch, const Way &way,
                              Crossing &first) const {
  const auto found = suspects(integral, points, batch, way);
  if (found.empty())
    return;
  const auto from = evaluate(points.variables, batch, way[0]), to = evaluate(points.variables, batch, way[1]);
  for (const auto &[k, i, suspected] : found) {
    if (suspected >= 0.99 * first.share) // The test is slow, and another point seems to come first.
      continue;
    const Expression denominator = integral.denominators[k];
    PoleTest &test =
        integral.tests.try_emplace(k, denominator, integral.terms, integral.variables).first->second;
    if (const auto share = test(column_of(from, i), column_of(to, i)); share && *share < first.share)
      first = {*share, fmt::format("the denominator {} passes through 0 near {}", printed(denominator),
                                   system.layout.space(0).region().describe(batch.points[i]))};
  }
}

double PoleWatch::first_pole(const Moment &from, const Moment &to) {
  if (!is_on())
    return infinity;
  Vector middle(from.values.size());
  add_scaled(middle, 0.5, from.values);
  add_scaled(middle, 0.5, to.values);
  const Way way{from, to, {middle, (from.time + to.time) / 2}};
  Crossing first;
  for (auto &integral : watched)
    for (auto &points : integral.points)
      points.quadrature->for_each_batch(
          [&](const Batch &batch) { find_crossing(integral, points, batch, way, first); });
  const double share = parallel::min(first.share);
  if (std::isfinite(share)) {
    last_met = parallel::first_text(first.share == share ? first.description : "");
    was_ever_met = true;
  }
  return share;
}

double PoleWatch::allowed_share(const Moment &from, ConstView update) {
  constexpr double share_of_way_to_pole = 0.95;
  if (!is_on())
    return 1;
  for (double share = 1;;) { // The pole that is found need not be the first.
    Vector next(from.values.begin(), from.values.end());
    add_scaled(next, -share, update);
    const double pole = first_pole(from, {next, from.time});
    if (std::isinf(pole))
      return share;
    share *= share_of_way_to_pole * pole;
  }
}

void PoleWatch::require_none_met() const {
  if (was_met())
    throw ExplainedError(
        "no solution was found on this side of a pole: " + last_met +
        ". Unless the true solution ends there, a finer mesh or shorter steps may keep clear of it");
}

Vector PoleWatch::preferring_side_of(const Moment &guess, const std::function<Vector()> &solve) {
  was_ever_met = false;
  std::exception_ptr failure;
  try {
    return solve();
  } catch (const ComputationError &) {
    if (!was_ever_met)
      throw;
    failure = std::current_exception();
  }
  Vector solution;
  is_suspended = true;
  try {
    solution = solve();
  } catch (const ComputationError &) {
    is_suspended = false;
    std::rethrow_exception(failure);
  }
  is_suspended = false;
  if (parallel::max(max_norm(guess.values)) == 0 && is_on_one_side({solution, guess.time}))
    return solution; // The default guess says nothing of the side that the user means.
  start_at(guess);
  if (std::isfinite(first_pole(guess, {solution, guess.time})))
    warn("pole",
         "the only solution found lies beyond a pole, and may mean nothing: on the way to it from the "
         "first guess, " +
             last_met + ". If you mean that side, give a first guess there in Equation/Initial");
  return solution;
}

} // namespace galerkit

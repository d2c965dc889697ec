#include <galerkit/galerkin/well_posedness.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// What one factor does over the domain.
struct FactorSurvey {
  void add(const std::vector<Vector> &rows, size_t own, const Batch &batch) {
    const Vector &values = rows[own];
    for (size_t i = 0; i < values.size(); ++i)
      if (std::isfinite(values[i]))
        integrals[values[i] < 0 ? 0 : 1] += std::abs(values[i]) * batch.weights[i];
    const auto [least, most] = std::ranges::minmax_element(values);
    const auto keep = [&](Vector &column, auto place) {
      column.clear();
      for (const Vector &row : rows)
        column.push_back(row[place - values.begin()]);
    };
    if (extremes[0].empty() || *least < extremes[0][own])
      keep(extremes[0], least);
    if (extremes[1].empty() || *most > extremes[1][own])
      keep(extremes[1], most);
  }

  // A factor such as u may dip below 0 by a little where the discrete solution undershoots.
  double with_usual_sign(double value, bool holds_fields) const {
    constexpr double round_off = 1e-9, undershoot = 1e-2; // As shares of the integral of its size.
    const double share = integrals[value < 0 ? 0 : 1] / (integrals[0] + integrals[1]);
    return share < (holds_fields ? undershoot : round_off) ? -value : value;
  }

  Point integrals{};              // Of its negative and of its positive part.
  std::array<Vector, 2> extremes; // All factors, where it is least and where it is largest.
};

std::string name_of(const Symbol::Term *term) {
  return term == nullptr ? "" : printed(term->derivative.expression());
}

} // namespace

WellPosedness::WellPosedness(const Equation &equation, bool is_in_time,
                             const std::function<Expression(Expression)> &in_unknowns)
    : in_time(is_in_time), dimension(equation.dimension()),
      symbol(equation.multiplied_out, equation.names(), equation.dimension()),
      leads(symbol.leading_terms(in_time)), constants(leads.size()) {
  for (size_t k = 0; k < leads.size(); ++k) {
    const Expression factor =
        leads[k] ? with_scalars_as_fields(in_unknowns(with_constants_folded(symbol.terms[k].factor))) : 0;
    constants[k] = factor.constant().value_or(0);
    if (factor.constant())
      continue;
    varying.push_back(k);
    varying_factors.push_back(factor);
    can_be_judged = can_be_judged && !holds_rate(factor) && highest_derivative(factor) <= 2;
    can_change = can_change || factor.depends_on("t") || !jet_variables(factor).empty();
  }
}

std::vector<Vector> WellPosedness::samples(Solution &solution) const {
  if (varying.empty())
    return {constants};
  std::vector<FactorSurvey> surveys(varying.size());
  solution.visit_points(varying_factors, [&](const Batch &batch, const std::vector<Vector> &rows) {
    for (size_t k = 0; k < rows.size(); ++k)
      surveys[k].add(rows, k, batch);
  });
  std::vector<bool> holds_fields;
  for (size_t k = 0; k < surveys.size(); ++k) {
    parallel::sum(surveys[k].integrals);
    holds_fields.push_back(!jet_variables(varying_factors[k]).empty());
  }
  std::vector<Vector> all;
  for (const auto &survey : surveys)
    for (const Vector &column : survey.extremes) {
      Vector factors = constants;
      for (size_t k = 0; k < column.size(); ++k)
        factors[varying[k]] = surveys[k].with_usual_sign(column[k], holds_fields[k]);
      if (!column.empty() && std::isfinite(max_norm(factors)) && std::ranges::count(all, factors) == 0)
        all.push_back(factors);
    }
  return all;
}

std::string WellPosedness::fault_at_samples(Solution &solution) const {
  std::string fault;
  for (const Vector &factors : can_be_judged ? samples(solution) : std::vector<Vector>())
    if (fault.empty())
      fault = name_of(in_time ? symbol.growing_at_leading_order(factors) : symbol.hyperbolic(factors));
  return parallel::first_text(fault);
}

// Between walls, or with varying factors, a change of variables may take such a growth away.
bool WellPosedness::has_growing_lower_terms(const Mesh &mesh) const {
  Vector factors;
  for (size_t k = 0; k < leads.size(); ++k) {
    const auto &[equation, field, jet, factor] = symbol.terms[k];
    const auto value = with_constants_folded(factor).constant();
    if (!value && (leads[k] || jet.t > 0 || jet.order_in_space() > 1))
      return false;
    factors.push_back(value.value_or(0));
  }
  for (size_t axis = 0; axis < dimension; ++axis)
    if (mesh.periodic[axis] && symbol.grows_without_bound(factors, axis, 1 / mesh.region.length(axis)))
      return true;
  return false;
}

void WellPosedness::require(Solution &solution) const {
  const std::string term = fault_at_samples(solution);
  if (!in_time && !term.empty())
    throw InputError(
        equations_key,
        fmt::format("the problem is ill-posed as a boundary value problem: {} and the other leading terms "
                    "make it a wave equation. Check the signs, or write one of the axes as t",
                    term));
  if (!term.empty())
    throw InputError(
        equations_key,
        fmt::format("the problem is ill-posed: {} and the other leading terms make the shortest waves "
                    "grow fastest. Check the signs{}",
                    term,
                    solution.space().dimension() == 1 ? "; for an equation that runs backward in time, in "
                                                        "all or a part of the domain, set Equation/Final"
                                                      : ""));
  if (in_time && has_growing_lower_terms(*solution.space().mesh))
    throw InputError(equations_key,
                     "the problem is ill-posed: the leading terms damp nothing, and a lower one makes "
                     "the shortest waves grow fastest. Check the signs");
}

void WellPosedness::warn_if_lost(Solution &solution) const {
  if (const std::string term = can_change ? fault_at_samples(solution) : ""; !term.empty())
    warn("ill-posed",
         fmt::format("the problem has become ill-posed{}: {} and the other leading terms have the wrong "
                     "signs in part of the domain, and the results there depend on the mesh",
                     in_time && !solution.space().region().is_space_time()
                         ? fmt::format(" at t = {:.6g}", solution.time)
                         : "",
                     term));
}

} // namespace galerkit

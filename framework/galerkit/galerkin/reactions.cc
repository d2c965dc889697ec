#include <galerkit/galerkin/reactions.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/linear.h>
#include <galerkit/formula/weak_terms.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

class Reactions {
public:
  Reactions(const VariationalProblem &of_form, WeakSystem &of_system, const Instant &when)
      : form(of_form), system(of_system),
        at(when), n{normal(0), form.mesh->region.dimension == 2 ? normal(1) : 0} {}

  // The density as a sum of the fluxes of the fixed fields with factors, but for terms without a normal
  // derivative of those. Gives the sum of each factor times its test function.
  Expression factors_on(size_t id, Expression density) const {
    Names fixed;
    for (size_t k = 0; k < form.unknowns.size(); ++k)
      if (const std::string &field = form.unknowns[k].name;
          form.sides_with_value(k)[id] && !is_zero(by_gradient_along(flux_of(field), field, n)))
        fixed.push_back(field);
    constexpr size_t most_coupled = 6; // Cramer's rule takes too long for more.
    ExpressionRows matrix;
    Expressions wanted;
    for (const auto &field : fixed) {
      wanted.push_back(by_gradient_along(density, field, n));
      matrix.emplace_back();
      for (const auto &tested : fixed)
        matrix.back().push_back(tested == field || fixed.size() <= most_coupled
                                    ? by_gradient_along(flux_of(tested), field, n)
                                    : 0);
    }
    Expression sum = 0;
    for (size_t k = 0; const Expression factor : solution_of(matrix, wanted)) {
      if (holds_gradient(factor))
        return 0;
      sum += select(isfinite(factor), factor, 0) * test_function(fixed[k++]);
    }
    return sum;
  }

  // At each node with a value: the residual less the flux of the discrete solution, over the length that the
  // node stands for.
  Vector misses() const {
    Vector all(system.layout.size()), lengths(all.size());
    system.residual_of_equations(at, all);
    for (size_t id = 0; id < form.mesh->first_inner_id; ++id) {
      Expression seen = 0, tests = 0;
      for (size_t k = 0; k < form.unknowns.size(); ++k)
        if (const Expression test = test_function(form.unknowns[k].name); form.sides_with_value(k)[id]) {
          tests += test;
          seen += flux_of(form.unknowns[k].name) * test;
          for (const auto &term : form.boundary_integrals)
            seen += term.where[id] ? derivative(term.integrand, test->name) * test : 0;
        }
      add_scaled(all, -1, tested(id, seen));
      add_scaled(lengths, 1, by_length(id, tests));
    }
    for (size_t i = 0; i < all.size(); ++i)
      all[i] = lengths[i] > 0 ? all[i] / lengths[i] : 0;
    return all;
  }

  // Without the measure, which would leave no length to a node on the axis.
  Vector by_length(size_t id, Expression integrand) const {
    return tested(id, integrand / measure_at(variable("x"), form.mesh->region.hoops));
  }

private:
  Expression flux_of(const std::string &field) const {
    return by_gradient_along(n[1].constant() ? on_a_line(form.integrand) : form.integrand, test_name(field),
                             n);
  }

  static bool holds_gradient(Expression f) {
    return std::ranges::any_of(jet_variables(f), [&](const JetVariable &jet) {
      return jet.order_in_space() > 0 && !is_zero(derivative(f, jet.name()));
    });
  }

  Vector tested(size_t id, Expression integrand) const {
    BoundaryPart side(form.mesh->side_names.size());
    side[id] = true;
    return integrand.constant() == 0.0 ? Vector(system.layout.size())
                                       : system.tested_on(side, with_scalars_as_fields(integrand), at);
  }

  const VariationalProblem &form;
  WeakSystem &system;
  const Instant &at;
  std::array<Expression, 2> n;
};

} // namespace

double flux_missed(const VariationalProblem &form, WeakSystem &system, const Instant &at,
                   const BoundaryPart &where, Expression density) {
  if (where.empty() || form.make_form || form.element != Element::lagrange ||
      highest_derivative(density) != 1)
    return 0;
  const Reactions reactions(form, system, at);
  Vector shares;
  for (size_t id = 0; id < form.mesh->first_inner_id; ++id)
    if (const Expression factors = where[id] ? reactions.factors_on(id, density) : 0;
        factors.constant() != 0.0) {
      shares.resize(system.layout.size());
      add_scaled(shares, 1, reactions.by_length(id, factors));
    }
  if (parallel::any(!shares.empty()))
    if (const double missed = parallel::sum(dot(shares, reactions.misses())); std::isfinite(missed))
      return missed;
  return 0;
}

} // namespace galerkit

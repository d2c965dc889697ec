#include <galerkit/assembly/weak_system.h>

#include <galerkit/assembly/divergence.h>
#include <galerkit/assembly/expression_form.h>
#include <galerkit/assembly/integral_denominators.h>
#include <galerkit/assembly/range_fault.h>
#include <galerkit/base/assertions.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

WeakSystem::WeakSystem(Names field_names, FieldLayout of_fields, std::shared_ptr<Quadrature> on_cells)
    : DiscreteSystem(std::move(field_names), std::move(of_fields)), quadrature(std::move(on_cells)) {}

WeakSystem::WeakSystem(Names field_names, const FieldLayout &of_fields, size_t degree, size_t derivatives)
    : WeakSystem(
          std::move(field_names), of_fields,
          std::make_shared<Quadrature>(of_fields.finest(), degree, derivatives, Quadrature::Use::often)) {
  quadrature_degree = degree;
}

std::vector<std::shared_ptr<Quadrature>> WeakSystem::quadratures_for(const Integral &integral) const {
  return integral.where.empty() ? std::vector{quadrature}
                                : Quadrature::on_boundary(layout.finest(), integral.where, quadrature_degree,
                                                          highest_derivative(integral.integrand));
}

void WeakSystem::add_forms(const Integral &integral, ConstView test_factors) {
  for (const auto &points : quadratures_for(integral)) {
    append(std::make_unique<ExpressionForm>(points, layout, names, integral.integrand));
    forms.back()->test_factors = test_factors;
  }
}

void WeakSystem::add_on_cells(Expression integrand) {
  add_forms(integrals.emplace_back(
      Integral{{}, layout.space(0).dimension() == 1 ? on_a_line(integrand) : integrand}));
}

void WeakSystem::add_on_boundary(const BoundaryPart &part, Expression integrand) {
  add_forms(integrals.emplace_back(Integral{part, integrand}));
}

void WeakSystem::add_at_point(const Point &point, const Formula &integrand) {
  const auto in_cells = Quadrature::at_point(layout.finest(), point, highest_derivative(integrand));
  if (in_cells.empty())
    throw InputError(integrand.key, "the point " + layout.space(0).region().describe(point) +
                                        " of at(...) or delta(...) lies outside the domain");
  for (const auto &points : in_cells)
    append(std::make_unique<ExpressionForm>(points, layout, names, integrand));
  at_points.emplace_back(point, integrand);
}

std::vector<Point> WeakSystem::loaded_points() const {
  std::vector<Point> points;
  for (const auto &[point, integrand] : at_points)
    points.push_back(point);
  return points;
}

void WeakSystem::stabilize(Expression integrand, std::vector<CarriedFields> tracked) {
  if (!tracked.empty())
    wave_tracker.emplace(std::move(tracked), names, layout, quadrature);
  if (stabilizing = integrand; integrand.constant() != 0.0)
    add_forms({{}, integrand});
}

std::unique_ptr<WeakSystem> WeakSystem::without_terms() const {
  auto other = std::make_unique<WeakSystem>(names, layout, quadrature);
  other->quadrature_degree = quadrature_degree;
  return other;
}

Vector WeakSystem::tested_on(const BoundaryPart &part, Expression integrand, const Instant &at) const {
  const auto alone = without_terms();
  alone->add_on_boundary(part, integrand);
  Vector result(layout.size());
  alone->residual_of_equations(at, result);
  return result;
}

void WeakSystem::test_upwind(Vector directions) {
  upwind_directions = std::move(directions);
  const size_t axis = layout.space(0).dimension() - 1;
  std::map<std::string, Expression> slopes;
  for (const auto &name : names)
    slopes[test_function(name)->name] = axis == 0 ? test_function(name).x : test_function(name).y;
  for (const auto &[where, integrand] : integrals)
    add_forms(
        {where, cell_size(axis) / to_real(2 * layout.space(0).degree) * with_functions(integrand, slopes)},
        upwind_directions);
}

void WeakSystem::add(std::unique_ptr<Form> form) {
  has_other_forms = true;
  append(std::move(form));
}

void WeakSystem::append(std::unique_ptr<Form> form) {
  structure.include(form->structure);
  forms.push_back(std::move(form));
}

void WeakSystem::fix_mean(size_t field) {
  GALERKIT_ASSERT(field < layout.fields(), "a field of the layout");
  Vector of_shapes(layout.size());
  ExpressionForm(quadrature, layout, names, test_function(names[field])).add_residual({}, of_shapes);
  layout.collect(of_shapes);
  const View own = layout.field(of_shapes, field).first(layout.space(field).owned);
  const Stretch weights{layout.offset(field), {own.begin(), own.end()}};
  zero_means.push_back({{weights, weights}, {field}});
}

void WeakSystem::prepare_for(const Instant &at) {
  if (wave_tracker && at.step > 0)
    wave_tracker->follow(at.old, at.start, at.step);
}

void WeakSystem::residual_of_equations(const Instant &at, View result) {
  prepare_for(at);
  GALERKIT_ASSERT(result.size() >= layout.size(), "room for each entry of the layout");
  std::ranges::fill(result, 0);
  for (const auto &form : forms)
    form->add_residual(at, result);
  layout.collect(result);
}

void WeakSystem::residual(const Instant &at, View result) {
  residual_of_equations(at, result);
  constrained_rows.replace_rows(at, result);
  tied.replace_rows(at, result);
  dirichlet.clear_fixed(result);
}

BlockMatrix WeakSystem::jacobian(const Instant &at, const JacobianWeights &weights) {
  prepare_for(at);
  BlockMatrix matrix = zero_matrix();
  for (const auto &form : forms)
    form->add_jacobian(at, weights, matrix);
  constrained_rows.replace_rows(at, weights, matrix);
  tied.replace_rows(at, weights.of_u, matrix);
  return matrix;
}

void WeakSystem::derivative_by(Expression constant, const Instant &at, View result) {
  if (has_other_forms)
    throw InputError("Plugin", "a residual() has no derivative by a constant; write it with integrand()");
  auto &derived = by_constant[constant->name];
  if (!derived) {
    derived = without_terms();
    for (const auto &[where, integrand] : integrals)
      derived->add_forms(
          derived->integrals.emplace_back(Integral{where, derivative(integrand, constant->name)}));
    for (const auto &[point, integrand] : at_points)
      derived->add_at_point(point, derivative(integrand, constant->name));
    const auto differentiated = [&](Expression f) { return derivative(f, constant->name); };
    derived->stabilize(differentiated(stabilizing), {});
    derived->tied = tied.mapped(differentiated);
    derived->constrained_rows = constrained_rows.mapped(differentiated);
    if (!upwind_directions.empty())
      derived->test_upwind(upwind_directions);
  }
  derived->residual(at, result);
  dirichlet.clear_fixed(result);
}

void WeakSystem::constrain(View values, double time) {
  DiscreteSystem::constrain(values, time);
  tied.impose(values, time, structure.field_has_rate);
}

bool WeakSystem::is_linear() const {
  return !integrals.empty() && !storage && tied.is_linear() && is_affine_in_functions(stabilizing) &&
         std::ranges::all_of(at_points,
                             [](const auto &term) { return is_affine_in_functions(term.second); }) &&
         std::ranges::all_of(integrals, is_affine_in_functions, &Integral::integrand);
}

// The test function 1 leaves just the terms in which it is not differentiated.
std::optional<DiscreteSystem::Supply> WeakSystem::supply_of(size_t equation) {
  if (has_other_forms || !upwind_directions.empty() || tied.holds(equation) ||
      constrained_rows.holds(equation))
    return {};
  std::vector<Integral> terms = integrals;
  for (auto &term : terms)
    term.integrand =
        with_cancelled_dropped(without_rates(derivative(term.integrand, test_name(names[equation]))));
  if (!is_independent_of_fields(*this, terms))
    return {};
  Supply at_the_points;
  for (const auto &[point, integrand] : at_points) {
    const auto strength = substitute(with_constants_folded(derivative(integrand, test_name(names[equation]))),
                                     {{"x", point[0]}, {"y", point[1]}})
                              .constant();
    if (!strength)
      return {};
    at_the_points = {at_the_points.net + *strength, at_the_points.gross + std::abs(*strength)};
  }
  // Any fields will do. 0 leaves no error of quadrature, and 1 is for terms such as dx(log(u)).
  for (const double value : {0, 1}) {
    std::map<std::string, Expression> fields;
    for (const auto &name : names)
      fields[name] = value;
    Supply supply = at_the_points;
    for (const auto &integral : terms) {
      const Expression term = with_functions(integral.integrand, fields);
      for (const auto &points : quadratures_for(integral)) {
        const Vector sums = Integrands(*points, {term, abs(term)}, {}).integrals({});
        supply = {supply.net + sums[0], supply.gross + sums[1]};
      }
    }
    if (std::isfinite(supply.gross))
      return supply;
  }
  return {};
}

std::vector<std::unique_ptr<Denominators>> WeakSystem::denominators() const {
  auto all =
      comes_from_energy ? denominators_of_densities(*this, user_formulas) : denominators_of_integrands(*this);
  if (storage)
    std::ranges::move(storage->denominators(), std::back_inserter(all));
  return all;
}

void WeakSystem::require_in_range(ConstView values, double time) {
  galerkit::require_in_range(*quadrature, user_formulas, names, layout, values, time);
}

std::optional<Expression> WeakSystem::plain_integrand() const {
  const bool is_plain = forms.size() == 1 && integrals.size() == 1 && integrals[0].where.empty() &&
                        dirichlet.empty() && zero_means.empty() && held.empty() && !storage &&
                        layout.has_one_space();
  return is_plain ? std::optional(integrals[0].integrand) : std::nullopt;
}

} // namespace galerkit

#include <galerkit/assembly/weak_system.h>

#include <galerkit/assembly/equations.h>
#include <galerkit/assembly/expression_form.h>
#include <galerkit/assembly/range_fault.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

WeakSystem::WeakSystem(Names field_names, FieldLayout of_fields, std::shared_ptr<Quadrature> on_cells)
    : names(std::move(field_names)), layout(std::move(of_fields)), quadrature(std::move(on_cells)),
      dirichlet(layout), structure{std::vector<bool>(names.size()), std::vector<bool>(names.size())},
      zero(layout) {}

WeakSystem::WeakSystem(Names field_names, const FieldLayout &of_fields, size_t degree, size_t derivatives)
    : WeakSystem(
          std::move(field_names), of_fields,
          std::make_shared<Quadrature>(of_fields.finest(), degree, derivatives, Quadrature::Use::often)) {
  quadrature_degree = degree;
}

void WeakSystem::add_forms(const Integral &integral, ConstView test_factors) {
  for (const auto &points : integral.where.empty()
                                ? std::vector{quadrature}
                                : Quadrature::on_boundary(layout.finest(), integral.where, quadrature_degree,
                                                          highest_derivative(integral.integrand))) {
    add(std::make_unique<ExpressionForm>(points, layout, names, integral.integrand));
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
  const TimeStructure &own = form->structure;
  for (size_t k = 0; k < names.size(); ++k) {
    structure.field_has_rate[k] = structure.field_has_rate[k] || own.field_has_rate[k];
    structure.equation_has_rate[k] = structure.equation_has_rate[k] || own.equation_has_rate[k];
  }
  structure.has_constant_mass = structure.has_constant_mass && own.has_constant_mass;
  structure.is_tied_to_step = structure.is_tied_to_step || own.is_tied_to_step;
  forms.push_back(std::move(form));
}

void WeakSystem::fix_mean(size_t field) {
  Vector of_shapes(layout.size());
  ExpressionForm(quadrature, layout, names, test_function(names[field])).add_residual({}, of_shapes);
  layout.collect(of_shapes);
  const View own = layout.field(of_shapes, field).first(layout.space(field).owned);
  means.push_back({field, {own.begin(), own.end()}});
}

std::vector<size_t> WeakSystem::fields_with_fixed_mean() const {
  std::vector<size_t> fields(means.size());
  std::ranges::transform(means, fields.begin(), &MeanConstraint::field);
  return fields;
}

std::vector<Part> WeakSystem::parts() const {
  std::vector<Part> all = parts_of(layout);
  for (size_t k = shown_fields; k < all.size(); ++k)
    all[k].is_hidden = true;
  return all;
}

void WeakSystem::residual(const Instant &at, View result) {
  std::ranges::fill(result, 0);
  for (const auto &form : forms)
    form->add_residual(at, result);
  layout.collect(result);
  dirichlet.clear_fixed(result);
}

BlockMatrix WeakSystem::jacobian(const Instant &at, const JacobianWeights &weights) {
  BlockMatrix matrix = zero;
  for (const auto &form : forms)
    form->add_jacobian(at, weights, matrix);
  return matrix;
}

void WeakSystem::constrain(View values, double time) {
  for (const auto &[field, of_shapes, free_node] : means) {
    const View part = layout.field(values, field);
    const Space &space = layout.space(field);
    const Vector one = space.interpolate(Formula(1));
    add_scaled(part, -parallel::sum(dot(of_shapes, part)) / parallel::sum(dot(of_shapes, one)), one);
  }
  dirichlet.impose(values, time);
}

std::unique_ptr<LinearSolver> WeakSystem::constrained(std::unique_ptr<LinearSolver> solver) const {
  return with_zero_means(std::move(solver), means, names.size());
}

void WeakSystem::require_in_range(ConstView values, double time) {
  galerkit::require_in_range(*quadrature, user_formulas, names, layout, values, time);
}

double WeakSystem::total_residual(size_t field, ConstView values, double time) {
  const Vector at_rest(layout.size());
  Vector all(layout.size());
  residual({time, values, at_rest, values, values}, all);
  double sum = 0;
  for (const double value : layout.field(all, field))
    sum += std::abs(value);
  return parallel::sum(sum);
}

// What the multiplier makes up for is the sum of the residual. It is held against the residual of the data
// alone.
void WeakSystem::require_compatible(ConstView values, double time, double nearby_time) {
  constexpr double noticeable = 1e-3, intolerable = 0.05;
  for (const auto &mean : means) {
    const auto total = [&](ConstView u) { return total_residual(mean.field, u, time); };
    const auto of_data = [&](double at) {
      Vector data_alone(layout.size());
      dirichlet.impose(data_alone, at);
      return total(data_alone);
    };
    Vector without_field(values.begin(), values.end()), shaken = without_field;
    std::ranges::fill(layout.field(without_field, mean.field), 0);
    for (size_t i = 0; i < shaken.size(); ++i)
      shaken[i] *= 1 + 1e-6 * std::sin(to_real(i * i));
    const double left = total(values), round_off = total(shaken) - left;
    if (structure.equation_has_rate[mean.field] || left <= round_off)
      continue;
    double share = 1;
    for (const double size : {of_data(time), of_data(nearby_time), total(without_field)})
      share = std::isfinite(size) ? std::min(share, left / size) : share;
    if (share <= noticeable)
      continue;
    const std::string &name = names[mean.field];
    if (const auto [jumps, where] = dirichlet.disagreement(names, time);
        !where.empty() && left <= (1 + noticeable) * std::abs(total(jumps) - total(Vector(layout.size())))) {
      warn("balance " + name,
           fmt::format(
               "{}, and the later one counts. So the equation of {} leaks {:.2g} at the corners, which "
               "is spread evenly over the domain. To close them, give the values of the walls last",
               where, name, left));
      continue;
    }
    const std::string cause =
        fmt::format("the sources and boundary values in the equation of {} miss their balance by {:.3g}%",
                    name, 100 * share);
    if (share > intolerable)
      throw ExplainedError("the problem has no solution with a zero mean: " + cause +
                           ". Balance them, or drop the zero mean if the field is fixed without it");
    warn("balance " + name, cause + ", which is spread evenly over the domain");
  }
}

std::optional<Expression> WeakSystem::plain_integrand() const {
  const bool is_plain = forms.size() == 1 && integrals.size() == 1 && integrals[0].where.empty() &&
                        dirichlet.empty() && means.empty() && layout.has_one_space();
  return is_plain ? std::optional(integrals[0].integrand) : std::nullopt;
}

} // namespace galerkit

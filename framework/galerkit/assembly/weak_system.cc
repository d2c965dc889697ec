#include <galerkit/assembly/weak_system.h>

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

// What the multiplier makes up for is the sum of the residual. It is held against the residual of the data
// alone.
void WeakSystem::require_compatible(ConstView values, double time) {
  const Vector at_rest(layout.size());
  for (const auto &mean : means) {
    const auto total_residual = [&](const Vector &u) {
      Vector all(layout.size());
      residual({time, u, at_rest, u, u}, all);
      double sum = 0;
      for (const double value : layout.field(all, mean.field))
        sum += std::abs(value);
      return parallel::sum(sum);
    };
    Vector solved(values.begin(), values.end()), data_alone = at_rest, without_field = solved,
                                                 shaken = solved;
    dirichlet.impose(data_alone, time);
    std::ranges::fill(layout.field(without_field, mean.field), 0);
    for (size_t i = 0; i < shaken.size(); ++i)
      shaken[i] *= 1 + 1e-6 * std::sin(to_real(i * i));
    const double left = total_residual(solved), round_off = total_residual(shaken) - left;
    if (structure.equation_has_rate[mean.field] || left <= round_off)
      continue;
    const double of_data = total_residual(data_alone), of_others = total_residual(without_field),
                 share = left / std::max({left, std::isfinite(of_data) ? of_data : 0,
                                          std::isfinite(of_others) ? of_others : 0});
    const std::string cause =
        fmt::format("the sources and boundary values in the equation of {} miss their balance by {:.2g}%",
                    names[mean.field], 100 * share);
    if (share > 0.05)
      throw ExplainedError("the problem has no solution with a zero mean: " + cause +
                           ". Balance them, or drop the zero mean if the field is fixed without it");
    if (share > 1e-3)
      warn("balance " + names[mean.field], cause + ", which is spread evenly over the domain");
  }
}

std::optional<Expression> WeakSystem::plain_integrand() const {
  const bool is_plain = forms.size() == 1 && integrals.size() == 1 && integrals[0].where.empty() &&
                        dirichlet.empty() && means.empty() && layout.has_one_space();
  return is_plain ? std::optional(integrals[0].integrand) : std::nullopt;
}

} // namespace galerkit

#include <galerkit/branch/translations.h>

#include <galerkit/base/parallel.h>
#include <galerkit/eigen/shifts.h>
#include <galerkit/plugin/question.h>
#include <galerkit/typed/language.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

Translations::Translations(Curve &of_curve, double range_of_parameter, const Parameters &parameters)
    : curve(of_curve), range(range_of_parameter), held_before(curve.system.held.size()) {
  // A value at a point ties the solution to its place, and may be the user's own phase condition.
  for (const auto &entry : parameters.all())
    for (const Expression part : in_order({entry.formulas.begin(), entry.formulas.end()}))
      if (is_operator(part, "at") && !entry.key.starts_with("Output/"))
        return;
  const Mesh &mesh = *curve.system.layout.space(0).mesh;
  for (size_t axis = 0; axis < mesh.region.dimension; ++axis)
    if (mesh.periodic[axis] && !equations_depend_on(parameters, mesh.region.axes[axis]))
      axes.push_back(axis);
}

void Translations::hold_phase_of(const Vector &x) {
  constexpr double constant = 1e-7;    // A slope across the domain, as a share of its field.
  constexpr double parallel_to = 1e-3; // Oblique stripes have the same slope along both axes.
  DiscreteSystem &system = curve.system;
  const FieldLayout &layout = system.layout;
  const ConstView z = ConstView(x).first(layout.size());
  system.held.resize(held_before);
  curve.held_axes.clear();
  std::vector<Vector> rows;
  for (const size_t axis : axes) {
    const Vector slopes = slopes_along(axis, layout, z);
    const auto variation = [&](size_t f) {
      return parallel::max(max_norm(layout.field(ConstView(slopes), f))) *
             layout.space(f).region().length(axis) /
             std::max(parallel::max(max_norm(layout.field(z, f))), smallest_scale);
    };
    const auto shown = system.shown();
    const size_t field = std::ranges::max(shown, {}, [&](size_t f) {
      return variation(f) > constant ? parallel::max(max_norm(layout.field(ConstView(slopes), f))) : 0;
    });
    Vector row(layout.size());
    std::ranges::copy(layout.field(ConstView(slopes), field), layout.field(row, field).begin());
    const double square = parallel::sum(dot(row, row));
    if (variation(field) <= constant || std::ranges::any_of(rows, [&](const Vector &other) {
          return std::pow(parallel::sum(dot(row, other)), 2) >
                 (1 - parallel_to) * square * parallel::sum(dot(other, other));
        }))
      continue;
    rows.push_back(row);
    curve.held_axes.push_back(axis);
    const View own = layout.field(row, field);
    const auto steepest = std::ranges::max_element(own, {}, [](double slope) { return std::abs(slope); });
    system.held.push_back({{{}, {0, row}}, {field, static_cast<Index>(steepest - own.begin())}});
  }
  curve.aim_forces_at(x);
}

// What is left of F is the force. The mesh alone asks for a small one, as it is the same only cell by cell.
bool Translations::is_at_rest(const Vector &x) const {
  constexpr double of_mesh = 1e-3; // As a share of what the whole range of the parameter does to F.
  if (!is_holding())
    return true;
  DiscreteSystem &system = curve.system;
  const ConstView z = ConstView(x).first(system.layout.size());
  const Instant at{0, z, {}, z, z};
  Vector force(z.size()), by_parameter(z.size());
  system.residual(at, force);
  system.derivative_by(curve.symbol, at, by_parameter);
  return parallel::max(max_norm(force)) <= of_mesh * range * parallel::max(max_norm(by_parameter));
}

} // namespace galerkit

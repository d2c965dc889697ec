#include <galerkit/time/multipliers.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <utility>

namespace galerkit {

bool has_constraint(DiscreteSystem &system) {
  constexpr double arbitrary = 0.7; // Not the solution, so that a resumed run decides alike.
  const Vector values(system.layout.size(), arbitrary);
  const BlockMatrix jacobian = system.jacobian({0, values, {}, values, values, 1}, {.of_u = 1});
  for (size_t equation = 0; equation < jacobian.fields(); ++equation) {
    bool is_constraint = !system.structure.equation_has_rate[equation];
    for (size_t field = 0; field < jacobian.fields() && is_constraint; ++field)
      is_constraint = system.structure.field_has_rate[field] ||
                      parallel::max(max_norm(jacobian.block(equation, field))) == 0;
    if (is_constraint)
      return true;
  }
  return false;
}

Vector MultiplierMender::mended(const Vector &before, Vector after, double time, double step) {
  constexpr double noticeable = 2e-3; // As a share of the field.
  // The error of a smooth multiplier is at most 1/6 of its second difference,
  // and that of an alternating one 1/4.
  constexpr double smooth_share_of_bend = 0.2;
  // A bend that grows by more in one step is a jump, and explains no error.
  constexpr double smooth_growth_of_bend = 4;
  const FieldLayout &layout = system.layout;
  earlier_bends.resize(layout.fields(), infinity);
  Vector bends = after;
  add_scaled(bends, -1, before);
  add_scaled(bends, -step, slopes);
  std::optional<Vector> consistent;
  for (size_t f = 0; f < layout.fields(); ++f) {
    if (system.structure.field_has_rate[f])
      continue;
    const auto size = [&](ConstView values) { return parallel::max(max_norm(layout.field(values, f))); };
    const double bend = size(bends), allowed = noticeable * size(after);
    const double smooth_bend = std::min(bend, smooth_growth_of_bend * std::exchange(earlier_bends[f], bend));
    if (bend <= allowed)
      continue;
    if (!consistent)
      consistent = consistency.after_step(after, time);
    Vector error = after;
    add_scaled(error, -1, *consistent);
    if (size(error) > std::max(allowed, smooth_share_of_bend * smooth_bend))
      std::ranges::copy(layout.field(*consistent, f), layout.field(after, f).begin());
  }
  slopes.assign(after.size(), 0);
  add_scaled(slopes, 1 / step, after);
  add_scaled(slopes, -1 / step, before);
  return after;
}

void MultiplierMender::exchange(State &state) {
  state("consistency.slopes", slopes);
  state("consistency.bends", earlier_bends);
}

} // namespace galerkit

#include <galerkit/space_time/relaxation.h>

#include <galerkit/base/parallel.h>
#include <galerkit/system/pole_watch.h>
#include <galerkit/time/scheme_equations.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Measures changes as shares of the largest that each shown field has been.
class FieldScales {
public:
  explicit FieldScales(const DiscreteSystem &system) : layout(system.layout), scales(system.shown_fields) {}

  void include(ConstView values) {
    for (size_t k = 0; k < scales.size(); ++k)
      scales[k] = std::max(scales[k], parallel::max(max_norm(layout.field(values, k))));
  }

  double share_of(ConstView change) const {
    constexpr double round_off = 1e-10; // A field that is so small beside another has no scale of its own.
    const double least = std::max(round_off * std::ranges::max(scales), smallest_scale);
    double share = 0;
    for (size_t k = 0; k < scales.size(); ++k)
      share = std::max(share, parallel::max(max_norm(layout.field(change, k))) / std::max(scales[k], least));
    return share;
  }

private:
  const FieldLayout &layout;
  Vector scales;
};

class Relaxation {
public:
  Relaxation(const SpaceTimeForm &of_form, const WeakSystem &at_rest, Vector &guess)
      : form(of_form), system(system_like(at_rest)),
        equations(*system, direct_solver(system->layout.space(0), Digits::may_vary)), poles(*system),
        scales(*system), values(guess), change(values.size()), last_change(values.size()) {
    system->constrain(values, 0);
    scales.include(values);
    poles.start_at({values});
  }

  // The step follows the ratio of two rates (Mulder and van Leer's switched evolution relaxation), so that it
  // stays short while something grows. It also shrinks where one Jacobian does not serve for it.
  void run() {
    constexpr size_t most_tries = 200;
    constexpr double first_share = 1.0 / 64, least_share = 1e-10; // Of the time interval.
    constexpr double worst_contraction = 0.5, aimed_contraction = 0.25;
    constexpr double boost = 1.5; // A mode that grows then keeps the step at a third of its time scale.
    constexpr double most_growth = 2, cut = 4, settled = 1e-6;
    const double duration = form.weak.mesh->region.length(1);
    double step = first_share * duration, last_step = infinity;
    for (size_t tries = 0; tries < most_tries && step > least_share * duration; ++tries) {
      const double contraction = try_step(step);
      if (!(contraction < worst_contraction)) {
        step /= cut;
        continue;
      }
      add_scaled(values, 1, change);
      scales.include(values);
      const double size = scales.share_of(change);
      if (step > duration && size < settled)
        return;
      const double slowing =
          std::isinf(last_step) ? 1 : scales.share_of(last_change) / last_step / (size / step);
      last_step = step;
      last_change.swap(change);
      step *= std::max(1 / cut, std::min({most_growth, boost * slowing, aimed_contraction / contraction}));
    }
    throw ComputationError("the nonlinear iteration did not converge, nor did steps in a pseudo-time settle");
  }

private:
  std::unique_ptr<WeakSystem> system_like(const WeakSystem &at_rest) const {
    auto made = upwind_system(form, at_rest.layout.finest(), true);
    made->held = at_rest.held;
    return made;
  }

  // Two updates with one Jacobian. Gives the second as a share of the first.
  double try_step(double step) {
    constexpr double round_off = 1e-9;
    set_directions(form, *system, values);
    Vector next = values, first(values.size()), second(values.size());
    try {
      equations.linearize({next, values, 0, step});
    } catch (const SingularError &) {
      return infinity;
    }
    for (Vector *update : {&first, &second}) {
      equations.correction({next, values, 0, step}, *update);
      add_scaled(next, -1, *update);
    }
    if (std::isinf(parallel::max(max_norm(next))) || std::isfinite(poles.first_pole({values}, {next})))
      return infinity;
    add_scaled(change = next, -1, values);
    FieldScales reached = scales;
    reached.include(first);
    return reached.share_of(second) / std::max(reached.share_of(first), round_off);
  }

  const SpaceTimeForm &form;
  std::unique_ptr<WeakSystem> system;
  SchemeEquations equations;
  PoleWatch poles;
  FieldScales scales;
  Vector &values;
  Vector change, last_change;
};

} // namespace

void relax(const SpaceTimeForm &form, const WeakSystem &system, Vector &values) {
  Relaxation(form, system, values).run();
}

} // namespace galerkit

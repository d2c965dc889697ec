#include <galerkit/space_time/floquet.h>

#include <galerkit/eigen/pencil.h>
#include <galerkit/space_time/periodic_masses.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// By rising size.
std::vector<ComplexNumber> slowest_exponents(const SpaceTimeForm &form,
                                             const std::shared_ptr<const Space> &space, Vector state) {
  constexpr size_t steps = 10;
  constexpr double converged = 1e-2;
  const auto system = upwind_system(form, space, true);
  hold_periodic_masses(form, *system, state);
  set_directions(form, *system, state);
  std::vector<ComplexNumber> exponents;
  try {
    const Pencil pencil = Pencil::of_stability(*system, state, LinearChoice::direct);
    for (const auto &[theta, residual] : rough_spectrum(pencil.inverted_at(0), steps))
      if (residual < converged * std::abs(theta))
        exponents.push_back(1.0 / theta);
  } catch (const SingularError &) {
    return {0};
  }
  std::ranges::sort(exponents, {}, [](ComplexNumber value) { return std::abs(value); });
  return exponents;
}

} // namespace

ExplainedError periodic_states_in_a_family() {
  return ExplainedError("the periodic state is not unique, or there is none: the equations are at a "
                        "resonance, or conserve something. "
                        "Only the integral of one equation that is a divergence, with a rate that is linear, "
                        "can be taken from Initial. Write it so, or run it in time");
}

void review_periodic_state(const SpaceTimeForm &form, const WeakSystem &system, const Vector &solution) {
  constexpr double slow = 1e-2, round_off = 1e-11, neutral = 1e-4; // Each times the period.
  const auto &space = system.layout.finest();
  const double period = space->region().length(1);
  const auto exponents = slowest_exponents(form, space, solution);
  if (exponents.empty())
    return;
  if (const double least = std::abs(exponents[0]); least * period < slow) {
    const auto finer = std::make_shared<const Space>(space->mesh, Element::lagrange, space->degree + 1);
    const auto others = slowest_exponents(form, finer, on_other_space(system.layout, solution, *finer));
    if (least * period < round_off || (!others.empty() && std::abs(std::abs(others[0]) - least) > least / 2))
      throw periodic_states_in_a_family();
  }
  for (const ComplexNumber exponent : exponents)
    if (exponent.real() * period > neutral)
      warn("repelling",
           fmt::format(
               "this periodic state repels, so no run settles to it: a perturbation grows like exp({:.3g} t)",
               exponent.real()));
}

} // namespace galerkit

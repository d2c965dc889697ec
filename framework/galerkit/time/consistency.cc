#include <galerkit/time/consistency.h>

#include <galerkit/base/assertions.h>

namespace galerkit {

// A multiplier comes from a difference quotient over the instant, and so has a million times the usual
// round-off. The error of the extrapolation falls with the square of the instant.
constexpr double instant_per_step = 1e-6, noise_within_instant = 1e-4;

Consistency::Consistency(DiscreteSystem &of_system, PoleWatch &poles, std::unique_ptr<LinearSolver> solver,
                         double typical_step)
    : system(of_system),
      stepper(std::make_unique<SchemeEquations>(system, std::move(solver)),
              {.largest_noise = noise_within_instant}, Vector(system.layout.size()), system.parts()),
      instant(instant_per_step * typical_step) {
  stepper.poles = &poles;
}

Vector Consistency::extrapolated(const Vector &values, double time, const Vector &starts,
                                 const Vector &weights) {
  GALERKIT_ASSERT(starts.size() == weights.size(), "a weight for each step");
  Vector result(values.size());
  stepper.replace_solution(values);
  for (size_t k = 0; k < weights.size(); ++k) {
    stepper.forget_earlier_steps();
    stepper.advance(time + starts[k] * instant, instant);
    add_scaled(result, weights[k], stepper.solution());
  }
  system.constrain(result, time);
  return result;
}

// After k steps the solution has moved on by k instants, and so have the data: 3 y2 - 2 y3 is free of both.
Vector Consistency::before_step(const Vector &values, double time) {
  const Vector starts{0, 1, 2}, weights{0, 3, -2};
  return extrapolated(values, time, starts, weights);
}

// Here y2 has moved on by two instants, with the data of one instant earlier, and y4 twice as far in both.
Vector Consistency::after_step(const Vector &values, double time) {
  if (time < 4 * instant) // The data need not exist before 0 either.
    return before_step(values, time);
  const Vector starts{-3, -2, -4, -3}, weights{0, 2, 0, -1};
  return extrapolated(values, time, starts, weights);
}

void Consistency::exchange(State &state) {
  state.declare("consistency", State::Extent::local);
  state.within("consistency.", [&] { stepper.exchange(state); });
}

} // namespace galerkit

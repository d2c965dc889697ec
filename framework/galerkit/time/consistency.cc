#include <galerkit/time/consistency.h>

namespace galerkit {

// A multiplier comes from a difference quotient over the instant, and so has a million times the usual
// round-off.
Consistency::Consistency(WeakSystem &of_system, std::unique_ptr<LinearSolver> solver, double typical_step)
    : system(of_system),
      stepper(std::make_unique<SchemeEquations>(system, std::move(solver)), {.largest_noise = 1e-4},
              Vector(system.layout.size()), parts_of(system.layout)),
      instant(1e-6 * typical_step) {}

Vector Consistency::operator()(const Vector &values, double time) {
  Vector result(values.size());
  stepper.replace_solution(values);
  constexpr std::array weights{0, 3, -2};
  for (size_t k = 0; k < weights.size(); ++k) {
    stepper.forget_earlier_steps();
    stepper.advance(time + to_real(k) * instant, instant);
    add_scaled(result, weights[k], stepper.solution());
  }
  system.constrain(result, time);
  return result;
}

void Consistency::exchange(State &state) {
  state.within("consistency.", [&] { stepper.exchange(state); });
}

} // namespace galerkit

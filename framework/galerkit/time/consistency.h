// Gives the fields without a time derivative the values that the equations demand at one time.
//
// Backward Euler steps of negligible length do that whatever the structure: the first also brings the other
// fields onto a constraint such as div u = 0, and the later ones find its multiplier. Their results are
// extrapolated to a length of 0.
#pragma once

#include <galerkit/time/implicit_stepper.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

class Consistency {
public:
  /// `typical_step` sets what a negligible time is.
  Consistency(DiscreteSystem &of_system, PoleWatch &poles, std::unique_ptr<LinearSolver> solver,
              double typical_step);

  /// Each reads the data only on its own side of the time, where they may end or have a kink.
  Vector before_step(const Vector &values, double time);
  Vector after_step(const Vector &values, double time);
  void require_regular() { stepper.require_regular(); }
  void exchange(State &state);

private:
  /// Takes a step from each of the times, which count in instants, and sums the results with the weights.
  Vector extrapolated(const Vector &values, double time, const Vector &starts, const Vector &weights);

  DiscreteSystem &system;
  ImplicitStepper stepper;
  double instant;
};

} // namespace galerkit

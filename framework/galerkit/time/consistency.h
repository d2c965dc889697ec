// Gives the fields without a time derivative the values that the equations demand at one time.
//
// Three backward Euler steps of negligible length do that whatever the structure: the first also brings the
// other fields onto a constraint such as div u = 0, and the next two find its multiplier. Their results are
// extrapolated back to the start.
#pragma once

#include <galerkit/time/implicit_stepper.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

class Consistency {
public:
  /// `typical_step` sets what a negligible time is.
  Consistency(WeakSystem &of_system, std::unique_ptr<LinearSolver> solver, double typical_step);

  Vector operator()(const Vector &values, double time);
  void require_regular() { stepper.require_regular(); }
  void exchange(State &state);

private:
  WeakSystem &system;
  ImplicitStepper stepper;
  double instant;
};

} // namespace galerkit

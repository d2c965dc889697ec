// Warns where the grid or a fixed step is too coarse for a Fourier run.
//
// The last coefficients are looked at after each step. They miss waves that were cut off, and a solution with
// several periods in the domain. So now and then, the formulas are compared with their series between the
// points, and a step with its two halves.
#pragma once

#include <galerkit/fourier/exponential_stepper.h>
#include <galerkit/fourier/fourier_field.h>
#include <galerkit/plugin/state.h>

namespace galerkit {

class AccuracyWatch {
public:
  /// Looks at Initial. A step of 0 is one that adapts.
  AccuracyWatch(FourierSolution &of_run, ExponentialStepper &used, double fixed_step);

  /// After each step. Gives the largest of the last coefficients, as a share of the largest that their field
  /// has had.
  double look(bool is_last);
  void exchange(State &state) { state("fourier.peaks", peaks); }

private:
  /// A formula, and the sum of the sizes of its terms.
  struct Sized {
    PointwiseWork *value, *size;
  };
  Sized sized(Expression formula);
  Vector on_grid(PointwiseWork &work, const Point &offset);
  double miss_between_points(Vector values, const Spectrum &series);
  Vector tails();
  void check_initial(size_t state);
  void check_products();
  void check_integrals();
  void check_step();

  FourierSolution &solution;
  FourierSystem &system;
  const Equation &equation;
  ExponentialStepper &stepper;
  double step;
  Point between; // An offset at which no wave vanishes.
  bool starts_from_noise = false;
  size_t looks = 0;
  std::vector<size_t> last_modes;
  Vector peaks; // Of each typed field.
  std::vector<Sized> products;
  std::vector<std::pair<const Functional *, Sized>> integrals;
};

} // namespace galerkit

// Steps s_t = L s + N(s, t) at order 4, and exactly in L. The scheme is that of Krogstad, "Generalized
// integrating factor methods for stiff PDEs".
#pragma once

#include <galerkit/fourier/fourier_system.h>
#include <galerkit/fourier/propagator.h>

namespace galerkit {

class ExponentialStepper {
public:
  explicit ExponentialStepper(FourierSystem &of_system);

  /// `now` has the states and their products. Gives the states a step later, which the caller may swap out.
  Spectra &advance(const Spectra &now, double time, double step);

private:
  static constexpr size_t stages = 4;
  /// For each stage, what gives each state of the next one from `known`.
  struct Weights {
    double step;
    std::array<std::vector<PackedSum>, stages> rows;
  };
  const Weights &weights_for(double step);
  void combine(size_t stage, const Weights &weights, const Spectra &of_stage);

  FourierSystem &system;
  std::deque<Weights> recent;
  Spectra known; // The states at the start, and then N at each stage.
  Spectra sources;
};

} // namespace galerkit

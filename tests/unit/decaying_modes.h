// A problem in time with a known solution, for what drives the steps: u_k' = -rate_k u_k from u_k = 1.
#pragma once

#include "support.h"

#include <galerkit/evolution/step_control.h>

#include <cmath>

namespace galerkit {

/// A field that has only its values at nodes.
class NodalField final : public Field {
public:
  explicit NodalField(const Vector &of_problem) : Field("u", 1, {}), values(of_problem) {}
  Vector at_nodes(size_t /*component*/) const override { return values; }

  const Region &region() const override { refuse(); }
  const Points &nodes() const override { refuse(); }
  const Canvas &canvas() const override { refuse(); }
  Vector on_canvas(size_t /*component*/) const override { refuse(); }
  Sampler sampler(const Points & /*points*/) const override { refuse(); }
  double error_l2(double /*time*/) const override { refuse(); }

private:
  [[noreturn]] static void refuse() { throw std::logic_error("this field has no mesh"); }
  const Vector &values;
};

/// By Gauss collocation. At order 2 it flips a stiff mode in each step, and at order 4 it keeps it.
class DecayingModes final : public AdvancingProblem {
public:
  explicit DecayingModes(Vector of_modes, size_t order_2_or_4 = 2)
      : rates(std::move(of_modes)), u(rates.size(), 1), accuracy(order_2_or_4) {}

  void advance(double time, double step) override {
    EXPECT_NEAR(time, clock, 1e-12) << "a step must start where the state is";
    ++solves;
    if (step > longest_solvable)
      throw ComputationError("the step is too long to solve");
    top = 0;
    for (size_t k = 0; k < u.size(); ++k) {
      const double z = -rates[k] * step, second = accuracy == 4 ? z * z / 12 : 0, below = 1 - z / 2 + second;
      top = std::max(top, std::abs(u[k]) * second / below);
      u[k] *= (1 + z / 2 + second) / below;
    }
    clock = time + step;
  }

  void exchange(State &state) override {
    state("u", u);
    state("clock", clock);
    state("top", top);
  }

  Fields fields() override { return {std::make_shared<NodalField>(u)}; }
  size_t unknowns() const override { return u.size(); }
  size_t order() const override { return accuracy; }
  Vector top_coefficients() const override { return accuracy == 4 ? Vector{top} : Vector(); }
  bool may_ring() const override { return true; }

  double error(size_t mode) const { return std::abs(u[mode] - std::exp(-rates[mode] * clock)); }

  Vector rates, u;
  size_t accuracy, solves = 0;
  double clock = 0, top = 0, longest_solvable = infinity;
};

/// The time after each step.
inline Vector times_to_the_end(StepControl &control) {
  Vector times;
  while (!control.is_done()) {
    control.step();
    times.push_back(control.time);
  }
  return times;
}

inline Vector times_of_run(DecayingModes &problem, const StepSettings &settings) {
  StepControl control(problem, settings);
  return times_to_the_end(control);
}

} // namespace galerkit

#include "finite_difference.h"

#include <galerkit/dense/band_matrix.h>
#include <galerkit/formula/calculus.h>

namespace galerkit::fluidized_bed {
namespace {

constexpr size_t points = 5;
using Stencil = std::array<double, points>;

class FiniteDifferences final : public StepEquations {
public:
  FiniteDifferences(const Coefficients &c, double weight, const Formula &f, const Space &on_space)
      : space(on_space), n(space.size()), theta(weight),
        source({f + c.delta * derivative(f, "x"), f.key}, space.region()) {
    const double h = space.region().length(0) / to_real(n);
    const Stencil D0{0, 0, 1, 0, 0}, D1{0, -0.5, 0, 0.5, 0}, D2{0, 1, -2, 1, 0}, D3{-0.5, 1, 0, -1, 0.5},
        D4{1, -4, 6, -4, 1};
    for (size_t k = 0; k < points; ++k) {
      const double d1 = D1[k] / h, d2 = D2[k] / (h * h), d3 = D3[k] / (h * h * h),
                   d4 = D4[k] / (h * h * h * h);
      on_rate[k] = D0[k] - c.delta * c.delta * d2;
      on_u[k] = d3 + c.epsilon * d2 + c.delta * (d4 + c.epsilon * d3);
      on_square[k] = c.beta * d1 + c.gamma / 2 * d2 + c.delta * (c.beta * d2 + c.gamma / 2 * d3);
    }
  }

  void begin(const StepValues &values) override {
    forcing.assign(n, 0);
    add_scaled(forcing, theta, source(space.nodes, values.time + values.step));
    add_scaled(forcing, 1 - theta, source(space.nodes, values.time));
  }

  void linearize(const StepValues &values) override {
    jacobian = BandMatrix(n, points - 1);
    for (size_t i = 0; i < n; ++i)
      for (size_t k = 0; k < points; ++k)
        jacobian(folded_position(i, n), folded_position(neighbour(i, k), n)) +=
            on_rate[k] / values.step + theta * (on_u[k] + 2 * on_square[k] * values.now[neighbour(i, k)]);
    jacobian.factor();
  }

  void correction(const StepValues &values, View update) override {
    Vector residual(n);
    for (size_t i = 0; i < n; ++i) {
      // The stencils on u and u^2 sum to 0. Taking the centre out first keeps them so in round-off.
      const auto spatial = [&](ConstView u, size_t k) {
        const double there = u[neighbour(i, k)];
        return (on_u[k] + on_square[k] * (there + u[i])) * (there - u[i]);
      };
      double &sum = residual[folded_position(i, n)] = -forcing[i];
      for (size_t k = 0; k < points; ++k)
        sum += on_rate[k] * (values.now[neighbour(i, k)] - values.old[neighbour(i, k)]) / values.step +
               theta * spatial(values.now, k) + (1 - theta) * spatial(values.old, k);
    }
    jacobian.solve(residual);
    for (size_t i = 0; i < n; ++i)
      update[i] = residual[folded_position(i, n)];
  }

private:
  size_t neighbour(size_t i, size_t k) const { return (i + n + k - points / 2) % n; }

  const Space &space;
  size_t n;
  double theta;
  Tabulator source;
  Stencil on_rate{}, on_u{}, on_square{};
  Vector forcing;
  BandMatrix jacobian;
};

} // namespace

std::unique_ptr<StepEquations> finite_differences(const Coefficients &coefficients, double theta,
                                                  const Formula &source, const Space &space) {
  return std::make_unique<FiniteDifferences>(coefficients, theta, source, space);
}

} // namespace galerkit::fluidized_bed

#include "support.h"

#include <galerkit/fast/grid/line_transform.h>

#include <numbers>

namespace galerkit {
namespace {

// From rows to columns, against the sum that defines it.
void expect_definition(const LineTransform &transform, size_t period, bool is_periodic) {
  constexpr size_t lines = 19;
  const size_t nodes = is_periodic ? period : period / 2 + 1;
  Vector z = Dice().reals(lines * nodes), w(z.size());
  transform({z.data(), 1, nodes}, {w.data(), lines, 1}, 0, lines);
  for (const size_t line : {0, 15, 18})
    for (size_t k = 0; k < nodes; ++k) {
      double sum = 0;
      for (size_t j = 0; j < period; ++j) {
        const double angle = 2 * std::numbers::pi * to_real(j * k % period) / to_real(period);
        sum += z[line * nodes + (j < nodes ? j : period - j)] * (std::cos(angle) + std::sin(angle));
      }
      ASSERT_NEAR(w[k * lines + line], sum, 1e-13) << "period " << period << ", mode " << k;
    }
}

TEST(LineTransform, BothWaysMeetTheDefinition) {
  size_t by_factors = 0;
  for (size_t cells = 1; cells < 80; ++cells)
    for (const bool is_periodic : {true, false}) {
      const size_t period = is_periodic ? cells : 2 * cells;
      expect_definition(transform_by_fftw(period, is_periodic), period, is_periodic);
      if (const LineTransform transform = transform_by_factors(period, is_periodic)) {
        expect_definition(transform, period, is_periodic);
        ++by_factors;
      }
    }
  EXPECT_GT(by_factors, 150);
}

} // namespace
} // namespace galerkit

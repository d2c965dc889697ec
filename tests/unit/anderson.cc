#include "support.h"

#include <galerkit/newton/anderson.h>

namespace galerkit {
namespace {

// The relative error after so many iterations on f(x) = rates (known - x), cut into parts.
double error_after(size_t iterations, const Vector &rates, double unit, size_t parts) {
  Vector known = Dice().reals(rates.size()), x(rates.size()), f(rates.size());
  scale_by(known, unit);
  const size_t size = rates.size() / parts;
  Anderson anderson(parts);
  for (size_t count = 0; count < iterations; ++count) {
    for (size_t i = 0; i < x.size(); ++i)
      f[i] = rates[i] * (known[i] - x[i]);
    for (size_t part = 0; part < parts; ++part)
      anderson.observe(part, View(f).subspan(part * size, size));
    anderson.mix();
    for (size_t part = 0; part < parts; ++part)
      anderson.step(part, View(f).subspan(part * size, size));
    add_scaled(x, 1, f);
  }
  add_scaled(x, -1, known);
  return max_norm(x) / unit;
}

// On a linear map it is GMRES, one iteration late. The plain iteration diverges at the rate 3.
TEST(Anderson, EndsOneIterationAfterTheNumberOfEigenvalues) {
  Vector rates(300);
  for (size_t i = 0; i < rates.size(); ++i)
    rates[i] = std::array{0.5, 1.5, 3.0}[i % 3];
  EXPECT_GT(error_after(3, rates, 1, 2), 1e-2);
  EXPECT_LT(error_after(4, rates, 1, 2), 1e-5);
}

// The plain iteration gains only 0.9^80 = 2e-4.
TEST(Anderson, ReachesDoublePrecisionInAnyUnitsAndAcrossRestarts) {
  Vector rates = Dice().reals(3000);
  for (double &rate : rates)
    rate = 0.1 + std::abs(rate);
  for (const double unit : {1.0, 1e-60, 1e60})
    for (const size_t parts : {1U, 3U})
      EXPECT_LT(error_after(80, rates, unit, parts), 1e-14);
}

} // namespace
} // namespace galerkit

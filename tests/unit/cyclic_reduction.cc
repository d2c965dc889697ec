#include "support.h"

#include <galerkit/fast/line/cyclic_reduction.h>

namespace galerkit {
namespace {

// Without a heavy diagonal the blocks that reduction inverts are singular, and the pivoted LU must take over.
TEST(CyclicReduction, SolvesRingsOfEverySize) {
  Dice dice;
  for (size_t n = 2; n < 70; ++n)
    for (const bool heavy : {true, false}) {
      BlockRing ring;
      for (size_t entry = 0; entry < 4; ++entry) {
        ring.lower[entry] = dice.reals(n);
        ring.upper[entry] = dice.reals(n);
        ring.diagonal[entry] = dice.reals(n);
        for (size_t i = 0; i < n; ++i)
          ring.diagonal[entry][i] = !heavy && i == 1 ? 0 : ring.diagonal[entry][i] + (entry % 3 == 0 ? 6 : 0);
      }
      const Vector known = dice.reals(2 * n);
      Vector values(2 * n);
      for (size_t i = 0; i < n; ++i)
        for (size_t entry = 0; entry < 4; ++entry) {
          const double *x = &known[entry % 2 * n];
          values[entry / 2 * n + i] += ring.lower[entry][i] * x[(i + n - 1) % n] +
                                       ring.diagonal[entry][i] * x[i] + ring.upper[entry][i] * x[(i + 1) % n];
        }
      CyclicReduction solver;
      solver.factor(ring);
      solver.solve(values);
      add_scaled(values, -1, known);
      EXPECT_LT(max_norm(values), heavy ? 1e-14 : 1e-9) << n;
    }
}

} // namespace
} // namespace galerkit

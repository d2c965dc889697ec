#include "support.h"

#include <galerkit/formula/extremes.h>

namespace galerkit {
namespace {

TEST(PeakFinder, FindsANeedleOnARandomSmoothFormula) {
  Dice dice;
  for (int trial = 0; trial < 50; ++trial) {
    const double x = dice.real(-1, 1), y = dice.real(-1, 1);
    const Expression f =
        parse_formula("tanh(" + dice.formula({"x", "y"}, 2) + ") + 9*exp(-((x - a)^2 + (y - b)^2)/1e-12)",
                      {"x", "y"}, {{"a", x}, {"b", y}});
    const Peak peak = PeakFinder(f, {"x", "y", "t"})({{{-1, 1}, {-1, 1}, {0, 0}}});
    EXPECT_NEAR(peak.place[0], x, 1e-6);
    EXPECT_NEAR(peak.place[1], y, 1e-6);
    EXPECT_NEAR(peak.value, value_at(f, peak.place[0], peak.place[1]), 1e-12);
  }
}

} // namespace
} // namespace galerkit

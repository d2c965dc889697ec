#include "decaying_modes.h"

namespace galerkit {
namespace {

RingingGauge gauge_after_five_steps(const std::function<double(double)> &at_step) {
  RingingGauge gauge;
  for (int step = 0; step < 5; ++step)
    gauge.add({{0, 1, at_step(step)}});
  return gauge;
}

TEST(RingingGauge, MeasuresTheAlternatingPartBesideATrend) {
  const RingingGauge gauge = gauge_after_five_steps([](double n) { return 0.1 * n + 0.2 * std::pow(-1, n); });
  EXPECT_NEAR(gauge.amplitude(), 0.2, 1e-15);
  EXPECT_TRUE(gauge.rings());
}

TEST(RingingGauge, IgnoresAResolvedWaveAndASteepDecay) {
  EXPECT_EQ(gauge_after_five_steps([](double n) { return std::sin(n); }).amplitude(), 0);
  EXPECT_EQ(gauge_after_five_steps([](double n) { return std::pow(0.1, n); }).amplitude(), 0);
}

TEST(RingingDamper, RemovesStiffModesThatTheSchemeAloneKeeps) {
  for (const size_t order : {2, 4}) {
    const Vector rates{0, 1, 3e4, 1e6, 7e8};
    DecayingModes plain(rates, order), damped(rates, order);
    RingingDamper damper(damped, 0, 1);
    for (size_t n = 0; n < 10; ++n) {
      plain.advance(0.1 * to_real(n), 0.1);
      damper.advance(0.1 * to_real(n), 0.1, n);
    }
    EXPECT_NEAR(damped.clock, 1, 1e-14);
    EXPECT_LE(damped.error(1), plain.error(1));
    for (const size_t stiff : {2, 3, 4}) {
      EXPECT_GT(plain.error(stiff), 0.9);
      EXPECT_LT(damped.error(stiff), 1e-5) << "at order " << order;
    }
  }
}

TEST(RingingDamper, ChangesNoBitOfASmoothSolution) {
  for (const size_t order : {2, 4}) {
    DecayingModes plain({0, 1, 3}, order), watched({0, 1, 3}, order);
    times_of_run(plain, {.end = 1, .step = 0.05, .damps_ringing = false});
    times_of_run(watched, {.end = 1, .step = 0.05});
    EXPECT_EQ(watched.u, plain.u);
    EXPECT_LE(watched.solves, plain.solves + 4);
  }
}

TEST(RingingDamper, CatchesRingingThatBeginsLater) {
  for (const size_t order : {2, 4}) {
    DecayingModes problem({0, 1, 1e6}, order);
    RingingDamper damper(problem, 0, 1);
    for (size_t n = 0; n < 50; ++n) {
      if (n == 20)
        problem.u[2] = 1;
      damper.advance(0.02 * to_real(n), 0.02, n);
    }
    EXPECT_LT(problem.error(2), 1e-5) << "at order " << order;
  }
}

// One step and two half steps of order 4 keep a stiff mode alike, so their difference does not show it.
TEST(RingingDamper, RemovesAStiffModeThatStepControlCannotSee) {
  for (const bool damps : {false, true}) {
    DecayingModes problem({0, 1, 1e12}, 4);
    times_of_run(problem, {.end = 1, .step = 0.1, .tolerance = 1e-6, .max_step = 1, .damps_ringing = damps});
    EXPECT_NEAR(problem.u[2], damps ? 0 : 1, 1e-5);
  }
}

} // namespace
} // namespace galerkit

#include "decaying_modes.h"

#include <algorithm>
#include <numeric>

namespace galerkit {
namespace {

Vector lengths_between(Vector times) {
  std::adjacent_difference(times.begin(), times.end(), times.begin());
  return times;
}

TEST(StepControl, OnlyTheLastFixedStepIsShortened) {
  DecayingModes problem({1});
  EXPECT_EQ(times_of_run(problem, {.end = 1.125, .step = 0.5}), (Vector{0.5, 1, 1.125}));
  EXPECT_NEAR(problem.u[0], 0.6 * 0.6 * 15 / 17, 1e-15);
}

TEST(StepControl, RoundOffInTheTimeAddsNoStep) {
  for (const auto &[end, step, count] : {std::tuple(0.9, 0.3, 3U), {0.3, 0.1, 3U}, {1.0, 1e-3, 1000U}}) {
    DecayingModes problem({1});
    const Vector times = times_of_run(problem, {.end = end, .step = step});
    EXPECT_EQ(times.size(), count);
    EXPECT_EQ(times.back(), end);
  }
}

// The true error of a step comes from the exact solution through its start.
TEST(StepControl, TheErrorOfEachStepIsNearTheToleranceAndHardlyAboveIt) {
  for (const auto &[order, tolerance] : {std::pair(2U, 1e-5), {2U, 1e-8}, {4U, 1e-8}, {4U, 1e-11}}) {
    DecayingModes problem({3}, order);
    const StepSettings settings{
        .end = 1, .step = 1, .tolerance = tolerance, .max_step = 1, .damps_ringing = false};
    StepControl control(problem, settings);
    Vector errors;
    while (!control.is_done()) {
      const double start = control.time, old = problem.u[0];
      control.step();
      errors.push_back(std::abs(problem.u[0] - old * std::exp(-3 * (control.time - start))));
    }
    EXPECT_LT(max_norm(errors), 1.1 * tolerance) << "at order " << order;
    EXPECT_GT(sum_of(errors) / to_real(errors.size()), 0.1 * tolerance) << "at order " << order;
    EXPECT_GT(control.rejected, 0U);
  }
}

TEST(StepControl, AHighOrderSparesMostOfTheHalving) {
  DecayingModes problem({1}, 4);
  const size_t steps =
      times_of_run(problem,
                   {.end = 2, .step = 0.01, .tolerance = 1e-12, .max_step = 1, .damps_ringing = false})
          .size();
  EXPECT_LT(to_real(problem.solves), 1.5 * to_real(steps));
  EXPECT_LT(problem.error(0), to_real(steps) * 1e-12);
}

TEST(StepControl, StepsLandOnTheFramesAndKeepBelowTheLongest) {
  DecayingModes problem({1});
  const Vector times =
      times_of_run(problem, {.end = 1, .step = 1e-3, .tolerance = 1e-2, .max_step = 0.07, .interval = 0.3});
  for (const double frame : {0.3, 2 * 0.3, 3 * 0.3, 1.0})
    EXPECT_EQ(std::ranges::count(times, frame), 1) << frame;
  EXPECT_NEAR(max_norm(lengths_between(times)), 0.07, 1e-12);
}

TEST(StepControl, AStepThatFailsIsTriedAgainShorter) {
  DecayingModes problem({1});
  problem.longest_solvable = 0.02;
  const Vector times = times_of_run(problem, {.end = 1, .step = 0.5, .tolerance = 1e-2, .max_step = 1});
  EXPECT_LE(max_norm(lengths_between(times)), 0.02 + 1e-12);
  EXPECT_NEAR(problem.u[0], std::exp(-1), 1e-5);
}

TEST(StepControl, WhereNoStepSucceedsTheProblemStaysAtItsTime) {
  for (const double tolerance : {0.0, 1e-4}) {
    DecayingModes problem({1});
    const StepSettings settings{.end = 1, .step = 0.01, .tolerance = tolerance};
    StepControl control(problem, settings);
    control.step();
    const Vector before = problem.u;
    problem.longest_solvable = 0;
    EXPECT_THROW(control.step(), ComputationError);
    EXPECT_EQ(control.time, 0.01);
    EXPECT_EQ(problem.u, before);
  }
}

void expect_resumes_after_any_step(size_t order, const StepSettings &settings) {
  const Vector rates{0, 1, 30, 1e6};
  DecayingModes alone(rates, order), stopped(rates, order);
  const Vector all_times = times_of_run(alone, settings);
  for (StepControl first(stopped, settings); !first.is_done(); first.step()) {
    State state = snapshot(stopped);
    state.direction = State::Direction::save;
    first.exchange(state);
    state.direction = State::Direction::restore;
    DecayingModes resumed(rates, order);
    StepControl second(resumed, settings);
    resumed.exchange(state);
    second.exchange(state);
    ASSERT_EQ(times_to_the_end(second), Vector(all_times.begin() + first.steps, all_times.end()));
    ASSERT_EQ(resumed.u, alone.u) << "resumed after step " << first.steps;
  }
}

TEST(StepControl, AResumedRunRepeatsEveryBit) {
  for (const size_t order : {2, 4})
    for (const double tolerance : {0.0, order == 2 ? 1e-3 : 1e-7})
      expect_resumes_after_any_step(order, {.end = 1, .step = 0.07, .tolerance = tolerance, .max_step = 1});
}

} // namespace
} // namespace galerkit

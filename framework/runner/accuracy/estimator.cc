#include "accuracy/estimator.h"

#include "case/samples.h"
#include "process/failure.h"
#include "process/unreported.h"

#include <galerkit/base/parallel.h>

namespace galerkit::runner {

constexpr size_t points_of_comparison = 2000;

Estimator::Estimator(const Case &given, bool is_quiet)
    : refiner(given), yardstick(given), points(sample_points(refiner.region, points_of_comparison)),
      quiet(is_quiet) {}

const Trial *Estimator::known(const Fineness &fineness) const {
  const auto found = trials.find(fineness);
  return found == trials.end() ? nullptr : &found->second;
}

const Trial &Estimator::run(const Fineness &fineness, const Case &solved, const std::string &title) {
  if (const Trial *trial = known(fineness))
    return *trial;
  const Unreported unreported;
  const auto fail = [&] { return ComputationError(title + ", " + current_error_message()); };
  try {
    const auto finer = Case::from(refiner.recipe_at(fineness));
    if (finer->problem_as<StationaryProblem>() != nullptr)
      finer->problem->continue_from(*solved.problem);
    return trials.emplace(fineness, trial_of(*finer, solve_aside(*finer, title, quiet))).first->second;
  } catch (const InputError &) {
    throw InputError(fail().what());
  } catch (const ComputationError &) {
    throw fail();
  } catch (const std::bad_alloc &) {
    if (parallel::size() > 1)
      throw; // The other ranks do not know.
    throw fail();
  }
}

Estimates Estimator::estimates_at(const Fineness &fineness, const Trial &base, const Case &solved) {
  Fineness by_cells = fineness, by_degree = fineness, in_time = fineness;
  ++by_cells.halvings;
  ++by_degree.degrees;
  ++in_time.step_halvings;
  FinerTrials finer;
  try {
    if (refiner.order_in_time > 0)
      finer.in_time = &run(in_time, solved, "with halved steps");
    finer.in_space.push_back(&run(by_cells, solved, "on a finer mesh"));
  } catch (const InputError &error) {
    throw ComputationError(error.what());
  }
  try {
    if (refiner.degree > 0)
      finer.in_space.push_back(&run(by_degree, solved, "at the next degree"));
  } catch (const InputError &) {
    // The method has no higher one.
  }
  Estimates estimates = yardstick.compare(base, finer);
  if (solved.problem_as<StationaryProblem>() != nullptr)
    trials.clear();
  return estimates;
}

} // namespace galerkit::runner

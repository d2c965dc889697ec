#include "accuracy/refiner.h"

#include "process/unreported.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace galerkit::runner {
namespace {

std::string text_in_use(const Parameters &parameters, const std::string &key) {
  const Parameter *entry = parameters.find(key);
  return entry != nullptr ? entry->text : "";
}

Vector numbers_in_use(const Parameters &parameters, const std::string &key, char separator = ',') {
  Vector numbers;
  if (const std::string text = text_in_use(parameters, key); !text.empty())
    for (const auto &part : split(text, separator))
      numbers.push_back(parse_number(part, parameters.constants()));
  return numbers;
}

Setting chosen_numbers(const std::string &key, const Vector &numbers, const std::string &separator = ", ") {
  return chosen_setting(key, fmt::format("{}", fmt::join(numbers, separator)));
}

} // namespace

const Names keys_of_fineness{"Mesh/Cells",           "Mesh/Size",        "Mesh/Refinements", "Mesh/Degree",
                             "Mesh/Adaptive cycles", "Time/Step",        "Time/Tolerance",   "Time/Max step",
                             "Time/Order",           "Solver/Tolerance", "Mesh/Grading",     "Time/Breaks"};

Setting chosen_setting(const std::string &key, const std::string &value) {
  return {key, value, "as chosen for a finer run", {}};
}

bool is_taken(const Recipe &recipe) {
  const Unreported unreported;
  try {
    Case::from(recipe);
    return true;
  } catch (const InputError &) {
    return false;
  }
}

Refiner::Refiner(const Case &given)
    : region(given.problem->fields().front()->region()), recipe(given.recipe.value()),
      cells(numbers_in_use(given.parameters, "Mesh/Cells")),
      degrees(numbers_in_use(given.parameters, "Mesh/Degree", ';')),
      refinements(numbers_in_use(given.parameters, "Mesh/Refinements")),
      cycles(numbers_in_use(given.parameters, "Mesh/Adaptive cycles")),
      has_loose_solver(given.parameters.number("Solver/Tolerance") > 0),
      fits_every_run(given.run.accuracy > 0) {
  if (cells.empty() && refinements.empty() && degrees.empty())
    throw InputError(given.run.accuracy > 0 ? accuracy_key : estimate_key,
                     "this plugin has none of Mesh/Cells, Mesh/Refinements and Mesh/Degree, so it cannot be "
                     "solved on a finer mesh; remove the key");
  if (!degrees.empty() && !(cells.empty() && refinements.empty()))
    degree = static_cast<size_t>(std::ranges::max(degrees));
  if (const auto *advancing = given.problem_as<AdvancingProblem>())
    order_in_time = advancing->order();
  else if (region.is_space_time())
    order_in_time = degree + 1;
  if (order_in_time > 0)
    steps = given.run;
  fit_to_breaks(given);
}

void Refiner::fit_to_breaks(const Case &given) {
  const Expressions data = data_to_fit(given);
  if (given.problem_as<AdvancingProblem>() != nullptr) {
    Vector times = breaks_along("t", {0, steps.end}, data);
    times.insert(times.end(), steps.breaks.begin(), steps.breaks.end());
    std::ranges::sort(times);
    Names texts;
    for (const double time : times)
      texts.push_back(fmt::format("{}", steps.start + time));
    texts.erase(std::unique(texts.begin(), texts.end()), texts.end());
    breaks_in_time = joined(texts, "; ");
  }
  // A grid for transforms is even, and a space-time mesh has layers of its own.
  if (cells.empty() || region.is_space_time() || given.problem->fields().front()->canvas().degree == 0 ||
      given.parameters.find("Mesh/Grading") == nullptr)
    return;
  fitted_box = box_fitted_to_breaks(data, given.parameters, region, cells);
  if (fitted_box && !is_taken(recipe.with({chosen_numbers("Mesh/Cells", fitted_box->cells),
                                           chosen_setting("Mesh/Grading", fitted_box->grading)})))
    fitted_box.reset();
}

void Refiner::refine_mesh(const Fineness &fineness, Settings &changes) const {
  const double factor = std::exp2(fineness.halvings);
  const bool is_fitted = fitted_box && (fits_every_run || fineness.halvings + fineness.degrees > 0);
  if (is_fitted)
    changes.push_back(chosen_setting("Mesh/Grading", fitted_box->grading));
  Vector counts = is_fitted ? fitted_box->cells : cells, raised = degrees;
  scale_by(counts, factor);
  if (region.is_space_time() && steps.step == 0 && !cells.empty()) // Its second count is that in time.
    counts = {counts.front(), cells.back() * std::exp2(fineness.step_halvings)};
  if (!cells.empty())
    changes.push_back(chosen_numbers("Mesh/Cells", counts));
  else if (!refinements.empty())
    changes.push_back(chosen_numbers("Mesh/Refinements", {refinements[0] + to_real(fineness.halvings)}));
  for (double &each : raised)
    each = degree > 0 ? each + to_real(fineness.degrees) : factor * each;
  if (raised != degrees)
    changes.push_back(chosen_numbers("Mesh/Degree", raised, "; "));
  if (fineness.cycles > 0)
    changes.push_back(chosen_numbers("Mesh/Adaptive cycles",
                                     {(cycles.empty() ? 0 : cycles[0]) + to_real(fineness.cycles)}));
}

// A step's own error goes with its length to the power order + 1.
void Refiner::refine_steps(size_t halvings, Settings &changes) const {
  constexpr double least_tolerance = 1e-13; // Below it, round-off shortens the steps without end.
  const double factor = std::exp2(-to_real(halvings));
  changes.push_back(chosen_numbers("Time/Step", {factor * std::min(steps.step, steps.end)}));
  if (steps.tolerance == 0)
    return;
  const double longest =
      std::min({steps.longest_step(), steps.end, steps.interval > 0 ? steps.interval : infinity});
  const double tolerance = std::max(steps.tolerance * std::pow(factor, order_in_time + 1),
                                    std::min(steps.tolerance, least_tolerance));
  changes.push_back(chosen_numbers("Time/Max step", {factor * longest}));
  changes.push_back(chosen_setting("Time/Tolerance", fmt::format("{:.2g}", tolerance)));
}

Recipe Refiner::recipe_at(const Fineness &fineness) const {
  Settings changes;
  const bool is_finer = fineness != Fineness();
  if (is_finer || (fits_every_run && fitted_box))
    refine_mesh(fineness, changes);
  if (!breaks_in_time.empty() && (fits_every_run || fineness.step_halvings > 0))
    changes.push_back(chosen_setting("Time/Breaks", breaks_in_time));
  if (fineness.step_halvings > 0 && steps.step > 0)
    refine_steps(fineness.step_halvings, changes);
  if (has_loose_solver && is_finer) // Or both runs would share its error.
    changes.push_back(chosen_setting("Solver/Tolerance", "0"));
  return recipe.with(changes);
}

std::string described_fineness(const Case &chosen) {
  const bool is_in_time = chosen.problem_as<AdvancingProblem>() != nullptr ||
                          chosen.problem->fields().front()->region().is_space_time();
  Names parts;
  for (const auto &key : keys_of_fineness)
    if (const std::string text = text_in_use(chosen.parameters, key);
        !contains({"", "0"}, text) && (is_in_time || !key.starts_with("Time/")) &&
        !contains(
            {"Solver/Tolerance", "Mesh/Grading", "Time/Breaks", chosen.run.tolerance > 0 ? "Time/Step" : ""},
            key))
      parts.push_back(key.substr(key.find('/') + 1) + " = " + text);
  return joined(parts, "; ");
}

} // namespace galerkit::runner

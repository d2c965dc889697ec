#include "accuracy/refiner.h"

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

const Names keys_of_fineness{"Mesh/Cells",           "Mesh/Size",       "Mesh/Refinements", "Mesh/Degree",
                             "Mesh/Adaptive cycles", "Time/Step",       "Time/Tolerance",   "Time/Max step",
                             "Time/Order",           "Solver/Tolerance"};

Setting chosen_setting(const std::string &key, const std::string &value) {
  return {key, value, "as chosen for a finer run", {}};
}

Refiner::Refiner(const Case &given)
    : region(given.problem->fields().front()->region()), recipe(given.recipe.value()),
      cells(numbers_in_use(given.parameters, "Mesh/Cells")),
      degrees(numbers_in_use(given.parameters, "Mesh/Degree", ';')),
      refinements(numbers_in_use(given.parameters, "Mesh/Refinements")),
      cycles(numbers_in_use(given.parameters, "Mesh/Adaptive cycles")),
      has_loose_solver(given.parameters.number("Solver/Tolerance") > 0) {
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
}

void Refiner::refine_mesh(const Fineness &fineness, Settings &changes) const {
  const double factor = std::exp2(fineness.halvings);
  Vector counts = cells, raised = degrees;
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
  if (fineness == Fineness())
    return recipe;
  refine_mesh(fineness, changes);
  if (fineness.step_halvings > 0 && steps.step > 0)
    refine_steps(fineness.step_halvings, changes);
  if (has_loose_solver) // Or both runs would share its error.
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
        key != "Solver/Tolerance" && key != (chosen.run.tolerance > 0 ? "Time/Step" : ""))
      parts.push_back(key.substr(key.find('/') + 1) + " = " + text);
  return joined(parts, "; ");
}

} // namespace galerkit::runner

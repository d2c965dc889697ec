#include "accuracy/search.h"

#include "accuracy/estimator.h"
#include "accuracy/rounds.h"
#include "case/resolution.h"
#include "process/console.h"
#include "process/unreported.h"

#include <galerkit/output/checkpoint.h>
#include <galerkit/output/estimates.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit::runner {
namespace {

// Of the run on the finer mesh, at Effort = 1. They count work and not seconds, so that a run repeats.
constexpr double most_unknowns = 400'000, most_work = 1e7;
constexpr size_t most_rounds = 24;
constexpr double cheap = 0.05; // As a share of those limits.

// Step control, and a high order for a high accuracy, where the user has not chosen and the plugin has them.
Recipe with_time_scheme(const Case &given) {
  constexpr double rough = 1e-3, frames_in_2d = 25;
  Recipe recipe = given.recipe.value();
  const Parameters &parameters = given.parameters;
  const auto take = [&](const Settings &changes) {
    const bool is_open = is_taken(recipe.with(changes));
    recipe = is_open ? recipe.with(changes) : recipe;
    return is_open;
  };
  if (given.problem_as<AdvancingProblem>() == nullptr)
    return recipe;
  if (given.run.accuracy < rough && !parameters.is_set("Time/Order") && !parameters.is_set("Time/Theta"))
    for (const auto *order : {"5", "6", "4"})
      if (take({chosen_setting("Time/Order", order)}))
        break;
  if (parameters.is_set("Time/Step") || parameters.is_set("Time/Tolerance"))
    return recipe;
  Settings control{
      chosen_setting("Time/Tolerance", fmt::format("{:.2g}", std::min(given.run.accuracy, rough)))};
  if (given.problem->fields().front()->region().dimension == 2)
    control.push_back(chosen_setting("Time/Max step", fmt::format("{}", given.run.end / frames_in_2d)));
  take(control);
  return recipe;
}

bool was_warned_of(const std::string &topic) {
  return std::ranges::any_of(warnings().by_topic,
                             [&](const auto &entry) { return entry.first.starts_with(topic); });
}

class Search {
public:
  Search(const Case &first, bool is_quiet)
      : estimator(first, is_quiet), refiner(estimator.refiner), rounds(first.run.accuracy),
        accuracy(first.run.accuracy), effort(first.run.effort), quiet(is_quiet),
        is_stationary(first.problem_as<StationaryProblem>() != nullptr) {
    const Canvas &canvas = first.problem->fields().front()->canvas();
    constexpr double share_by_transforms = 0.05; // Of the work that a step takes for each unknown.
    work_per_unknown = canvas.degree == 0 ? share_by_transforms : 1;
    // Beyond these, the dense cells cost more than they gain. Triangles need one more for the estimate.
    highest_degree = refiner.region.dimension == 1 ? 8 : canvas.corners == 3 ? 5 : 7;
    can_adapt = is_stationary && is_taken(refiner.recipe_at({.cycles = 1}));
    has_noise = std::ranges::any_of(first.parameters.all(), [](const Parameter &entry) {
      return entry.text.find("rand") != std::string::npos && !entry.formulas.empty();
    });
  }

  void run() {
    const size_t most_failures = is_stationary ? 5 : 2;
    std::optional<Fineness> next = Fineness();
    for (size_t failures = 0; next && rounds.all.size() < most_rounds;)
      try {
        add_round(*next);
        next = after(rounds.all.back());
      } catch (const ComputationError &error) {
        failure = error.what();
        show("that fails: " + failure);
        if (!rounds.all.empty() || ++failures > most_failures || !is_cheap(size_tried, 0))
          return;
        ++next->halvings;
        next->step_halvings += refiner.order_in_time > 0 ? 1 : 0;
      }
  }

  // If every round has failed, the first try is run again and says so.
  Choice choice(const Case::FolderOf &resumed) const {
    if (rounds.all.empty())
      return {Case::from(refiner.recipe_at({}), resumed)};
    const Round &best = rounds.best();
    Choice result{Case::from(refiner.recipe_at(best.fineness), resumed), best.estimates};
    if (const std::string verdict = rounds.verdict(has_noise); !verdict.empty())
      warn("accuracy", fmt::format("Accuracy = {} is not met, and this is the best of {} round(s). {} {}",
                                   accuracy, rounds.all.size(), verdict, way_out()));
    return result;
  }

private:
  enum class Move { none, degree, adapting, halving };

  void show(const std::string &line) const {
    if (!quiet)
      tell("  " + line);
  }

  std::string way_out() const {
    if (!failure.empty() && has_failed_last)
      return "A finer run failed: " + failure;
    return has_reached_limit ? "The next run would pass the limits, which Effort multiplies."
                             : "The estimate beside each result says what holds.";
  }

  std::string excuses(const Round &round) const {
    Names names;
    for (const Estimate &each : round.estimates.all)
      if (each.is_judged && each.share() > accuracy)
        names.push_back(each.name);
    return names.empty() ? "" : ", but for what cannot be told from 0: " + joined(names);
  }

  double growth_by_halving() const { return std::exp2(refiner.region.dimension); }
  bool is_within(double share, double unknowns, double work) const {
    return growth_by_halving() * std::max(unknowns / most_unknowns, work / most_work) <= share * effort;
  }
  bool is_cheap(double unknowns, double work) const { return is_within(cheap, unknowns, work); }

  void add_round(const Fineness &fineness) {
    const Unreported unreported;
    has_failed_last = true;
    const auto base = Case::from(refiner.recipe_at(fineness));
    size_tried = to_real(base->problem->unknowns());
    misses_space = was_warned_of(missed_in_space);
    misses_time = was_warned_of(missed_in_time);
    if (!quiet)
      tell(fmt::format("Accuracy: trying {}", described_fineness(*base)));
    const Trial *known = estimator.known(fineness);
    const Trial trial =
        known != nullptr ? *known : estimator.trial_of(*base, solve_aside(*base, "as it is", quiet));
    const double unknowns = value_of(trial.results, "unknowns").value_or(0),
                 solves =
                     value_of(trial.results, "steps").value_or(value_of(trial.results, "points").value_or(1));
    rounds.all.push_back({fineness, estimator.estimates_at(fineness, trial, *base), unknowns,
                          work_per_unknown * unknowns * solves, misses_space || misses_time});
    has_failed_last = false;
  }

  std::optional<Fineness> after(const Round &round) {
    const bool is_patient = is_cheap(round.unknowns, round.work);
    std::vector<Estimate> open = round.estimates.unmet(accuracy);
    const bool is_met = open.empty();
    std::erase_if(
        open, [&](const Estimate &each) { return each.may_be_zero || rounds.has_stalled(each, is_patient); });
    if (open.empty() && !is_met && rounds.all.size() < 3)
      open = round.estimates.unmet(accuracy);
    show(!open.empty()                     ? fmt::format("{} has an estimate of {:.1g} of its scale",
                                                         (open[0].is_field ? "the field " : "") + open[0].name, open[0].share())
         : !is_met                         ? "the estimates that miss it have ceased to fall"
         : round.misses_data && is_patient ? "the estimates meet it, but the data are not resolved"
                                           : "the estimates meet it" + excuses(round));
    double in_space = misses_space && is_patient ? accuracy : 0,
           in_time = misses_time && is_patient ? accuracy : 0;
    for (const Estimate &each : open) {
      in_space = std::max(in_space, each.in_space / each.scale);
      in_time = std::max(in_time, each.in_time / each.scale);
    }
    Fineness next = round.fineness;
    if (in_space > accuracy / 2)
      refine_in_space(next, open, in_space, is_patient);
    constexpr double telling = 0.1; // Beside a far larger error of the mesh, that of the steps says little.
    if (in_time > std::max(accuracy / 2, telling * in_space))
      next.step_halvings += moves_for(in_time, std::exp2(-to_real(refiner.order_in_time)));
    if (next == round.fineness)
      return {};
    // A smaller move may still fit.
    while (!fits(round, next) && next.step_halvings > round.fineness.step_halvings + 1)
      --next.step_halvings;
    while (!fits(round, next) && next.degrees > round.fineness.degrees + 1)
      --next.degrees;
    has_reached_limit = !fits(round, next);
    return has_reached_limit ? std::nullopt : std::optional(next);
  }

  // How often an error must shrink by a factor to leave room for that of the other kind.
  size_t moves_for(double share, double factor) const {
    constexpr double aim = 0.3, most = 3;
    return static_cast<size_t>(
        std::clamp(std::ceil(std::log(aim * accuracy / share) / std::log(factor)), 1.0, most));
  }

  // The degree rises where the solution is smooth. Elsewhere the mesh adapts, unless halving a line is still
  // cheap. A move that has not halved the error gives way to another.
  void refine_in_space(Fineness &next, const std::vector<Estimate> &open, double share, bool is_still_cheap) {
    constexpr double smooth = 0.3, best_gain = 0.05;
    constexpr size_t cycles_per_round = 3, most_cycles = 45;
    const auto field = std::ranges::find_if(open, &Estimate::is_field);
    const double roughness =
        misses_space || open.empty() ? 1 : (field != open.end() ? *field : open[0]).roughness;
    const size_t degree = refiner.degree + next.degrees;
    const Move futile = share < std::exchange(share_before_move, share) / 2 ? Move::none : last_move;
    if (refiner.degree > 0 && degree < highest_degree && futile != Move::degree &&
        (roughness < smooth || (futile == Move::halving && next.cycles > 0))) {
      next.degrees +=
          std::min(moves_for(share, std::clamp(roughness, best_gain, smooth)), highest_degree - degree);
      last_move = Move::degree;
    } else if (roughness >= smooth && can_adapt && futile != Move::adapting && !misses_space &&
               next.cycles < most_cycles && (refiner.region.dimension == 2 || !is_still_cheap)) {
      next.cycles += cycles_per_round;
      last_move = Move::adapting;
    } else {
      ++next.halvings;
      last_move = Move::halving;
    }
  }

  bool fits(const Round &round, const Fineness &next) const {
    constexpr double by_adapting = 1.5;
    const Fineness &last = round.fineness;
    const double by_degree =
        refiner.degree > 0 ? to_real(refiner.degree + next.degrees) / to_real(refiner.degree + last.degrees)
                           : 1;
    const double in_space = std::pow(std::exp2(next.halvings - last.halvings) * by_degree,
                                     refiner.region.dimension) *
                            (next.cycles > last.cycles ? by_adapting : 1),
                 in_time = std::exp2(next.step_halvings - last.step_halvings);
    return is_within(1, round.unknowns * in_space * (is_stationary ? in_time : 1),
                     round.work * in_space * in_time);
  }

  Estimator estimator;
  const Refiner &refiner;
  Rounds rounds;
  double accuracy, effort, work_per_unknown = 1;
  size_t highest_degree = 0;
  bool quiet, is_stationary, can_adapt = false, has_noise = false;

  // Of the last round.
  double size_tried = 0, share_before_move = infinity;
  Move last_move = Move::none;
  bool misses_space = false, misses_time = false, has_reached_limit = false, has_failed_last = false;
  std::string failure;
};

// A resumed run keeps the mesh and the steps that it had.
Settings stored_fineness(const std::filesystem::path &folder) {
  Settings stored = read_parameter_file(folder / "parameters.prm");
  std::erase_if(stored, [](const Setting &setting) { return !contains(keys_of_fineness, setting.key); });
  return stored;
}

} // namespace

Choice choose_case(const Recipe &recipe, const Options &options, const Case::FolderOf &resumed,
                   const std::function<void(const Case &)> &before_solving) {
  std::unique_ptr<Case> given;
  if (find_setting(recipe.settings, accuracy_key) != nullptr) {
    const Unreported unreported; // Those of a first try may not hold for the last.
    given = Case::from(recipe, resumed);
  }
  if (!given || given->run.accuracy == 0) {
    given = Case::from(recipe, resumed);
    before_solving(*given);
    return {std::move(given)};
  }
  before_solving(*given);
  if (const auto folder = given->parameters.resumed_folder;
      !folder.empty() && !checkpoint_files(folder).empty())
    return {Case::from(recipe.with(stored_fineness(folder)), resumed)};
  std::optional<Search> search;
  {
    const Unreported unreported;
    given = Case::from(with_time_scheme(*given));
    given->locating_errors([&] { search.emplace(*given, options.quiet); });
    given.reset();
  }
  search->run();
  return search->choice(resumed);
}

} // namespace galerkit::runner

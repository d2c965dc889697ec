#include "continuation.h"

#include "console.h"

#include <fmt/format.h>

#include <cmath>

namespace galerkit::runner {

namespace {

void start(Case &next, const Case &earlier) {
  if (!next.problem->continue_from(*earlier.problem))
    throw InputError("--continue: this run cannot start from the one before. It takes a finite element "
                     "plugin, the same fields, a domain "
                     "within the last one, and no Mesh/Adaptive levels; run the study without it");
}

// The largest difference in the first field, as a share of its size.
double distance(const Case &from, const Case &to) {
  const auto field = from.problem->fields().front();
  const Points points = sample_points(field->region());
  const Vector a = sampled(*field, points), b = sampled(*to.problem->fields().front(), points);
  double difference = 0, size = 0;
  for (size_t k = 0; k < a.size(); ++k) { // fmax passes over the points outside the domain.
    difference = std::fmax(difference, std::abs(a[k] - b[k]));
    size = std::fmax(size, std::abs(a[k]));
  }
  return difference / std::max(size, 1e-100);
}

} // namespace

std::string assignments_text(const std::vector<Variation> &variations, const Names &values) {
  Names parts;
  for (size_t k = 0; k < values.size(); ++k)
    parts.push_back(variations[k].key + " = " + values[k]);
  return joined(parts);
}

void Continuation::keep(std::unique_ptr<Case> solved, const Names &values) {
  last = std::move(solved);
  last_values = values;
}

std::unique_ptr<Case> Continuation::solved_from(const Case &earlier, const Names &values) const {
  auto trial = make(values);
  start(*trial, earlier);
  try {
    dynamic_cast<StationaryProblem &>(*trial->problem).solve();
  } catch (const ComputationError &) {
    return {};
  } catch (const InputError &) { // A singular typed equation, as at a fold.
    return {};
  }
  return trial;
}

// A long increment can land on another branch. The way back then does not lead to the solution that it left.
bool Continuation::solves(const Names &values) {
  auto trial = solved_from(*last, values);
  const auto back = trial ? solved_from(*trial, last_values) : nullptr;
  if (!back || distance(*last, *back) > 0.1 * distance(*last, *trial) + 1e-4)
    return false;
  keep(std::move(trial), values);
  return true;
}

void Continuation::lead_to(Case &next, const Names &values) {
  if (!last)
    return;
  const Vector from = numbers_in(last_values, last->parameters.constants()),
               to = numbers_in(values, next.parameters.constants());
  // Counts, and values that are no numbers, go all the way at once.
  const auto between = [&](double share) {
    Names chosen = values;
    for (size_t k = 0; k < chosen.size() && share < 1; ++k)
      if (std::isfinite(from[k] + to[k]) && !folded(variations[k].key).starts_with("mesh/"))
        chosen[k] = fmt::format("{:.10g}", std::lerp(from[k], to[k], share));
    return chosen;
  };
  struct Unreported { // The warnings of the runs in between.
    Unreported() {
      warnings().show = [](const std::string &) {};
    }
    Unreported(const Unreported &) = delete;
    Unreported &operator=(const Unreported &) = delete;
    ~Unreported() { std::swap(warnings(), kept); }
    Warnings kept = warnings();
  } unreported;
  const bool is_stationary =
      dynamic_cast<StationaryProblem *>(next.problem.get()) != nullptr && between(0.5) != values;

  double done = 0;
  for (double increment = 1; is_stationary && done < 1 && increment > 1e-4;)
    if (solves(between(done + increment))) {
      if (done += increment; done < 1 && !quiet)
        tell("  by way of " + assignments_text(variations, last_values));
    } else {
      increment /= 2;
    }

  if (is_stationary && done < 1)
    throw ComputationError(
        "Newton's method follows the solution only as far as " + assignments_text(variations, last_values) +
        ", even in increments of a ten-thousandth; the branch may turn back there, at a fold");
  start(next, *last);
}

} // namespace galerkit::runner

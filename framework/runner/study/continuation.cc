#include "study/continuation.h"
#include "case/samples.h"
#include "process/unreported.h"

#include "process/console.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit::runner {

namespace {

void start(Case &next, const Case &earlier) {
  if (!next.problem->continue_from(*earlier.problem))
    throw InputError("--continue: this run cannot start from the one before. It takes a finite element "
                     "plugin, the same fields, no Mesh/Adaptive levels, and a domain within the last one, "
                     "which a stationary problem may stretch. The Fourier method needs the same grid; run "
                     "the study without it");
}

// The way back may miss by these shares of the way there and of the field, and by this multiple of its noise.
constexpr double share_of_way = 0.1, share_of_field = 1e-4, noise_factor = 10;
// As shares of the distance between two values. A nudge changes a solution's round-off and little else.
constexpr double least_increment = 1e-4, nudge = 1e-9;

// The samples of each field. Fields have units of their own, so each is judged by itself.
std::vector<Vector> samples_of(const Case &solved, const Points &points) {
  std::vector<Vector> samples;
  for (const auto &field : solved.problem->fields())
    if (!field->is_estimate && !field->is_derived)
      samples.push_back(sampled(*field, points));
  return samples;
}

// For each field, the largest difference. Without a second case, that from 0.
Vector distances(const Case &from, const Case *to) {
  const Points points = sample_points(from.problem->fields().front()->region());
  const auto a = samples_of(from, points),
             b = to != nullptr ? samples_of(*to, points) : std::vector<Vector>();
  Vector largest(a.size());
  for (size_t f = 0; f < a.size(); ++f)
    for (size_t k = 0; k < a[f].size(); ++k) // fmax passes over the points outside the domain.
      largest[f] = std::fmax(largest[f], std::abs(a[f][k] - (to != nullptr ? b.at(f).at(k) : 0)));
  return largest;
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

// How far each field moves in one more solve. A field that should be 0 is all noise.
Vector Continuation::noise_in(const Case &solved, const Names &nearby) const {
  std::unique_ptr<Case> again;
  try {
    again = solved_from(solved, nearby);
  } catch (const InputError &) { // A constant that counts something cannot be nudged.
    again = solved_from(solved, last_values);
  }
  return distances(solved, again ? again.get() : &solved);
}

// A long increment can land on another branch. The way back then does not lead to the solution that it left.
bool Continuation::leads_back(const Case &trial, const Names &nearby) const {
  const auto back = solved_from(trial, last_values);
  if (!back)
    return false;
  Vector excess = distances(*last, back.get());
  add_scaled(excess, -share_of_way, distances(*last, &trial));
  add_scaled(excess, -share_of_field, distances(*last, nullptr));
  for (const Case *solved : {last.get(), back.get()})
    if (std::ranges::max(excess) > 0)
      add_scaled(excess, -noise_factor, noise_in(*solved, nearby));
  return std::ranges::max(excess) <= 0;
}

bool Continuation::solves(const Names &values, const Names &nearby) {
  auto trial = solved_from(*last, values);
  if (!trial || !leads_back(*trial, nearby))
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
  const auto is_gradual = [&](size_t k) {
    return std::isfinite(from[k] + to[k]) && !folded(variations[k].key).starts_with("mesh/");
  };
  const auto between = [&](double share) {
    Names chosen = values;
    for (size_t k = 0; k < chosen.size() && share < 1; ++k)
      if (is_gradual(k))
        chosen[k] = fmt::format("{:.10g}", std::lerp(from[k], to[k], share));
    return chosen;
  };
  const auto near_last = [&] {
    Names chosen = last_values;
    const Vector reached = numbers_in(chosen, last->parameters.constants());
    for (size_t k = 0; k < chosen.size(); ++k)
      if (is_gradual(k))
        chosen[k] = fmt::format("{}", reached[k] + nudge * (to[k] - from[k]));
    return chosen;
  };
  const Unreported unreported;
  const bool is_stationary =
      dynamic_cast<StationaryProblem *>(next.problem.get()) != nullptr && between(0.5) != values;

  double done = 0;
  for (double increment = 1; is_stationary && done < 1 && increment > least_increment;)
    if (solves(between(done + increment), near_last())) {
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

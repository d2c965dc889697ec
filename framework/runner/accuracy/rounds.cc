#include "accuracy/rounds.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit::runner {
namespace {

constexpr double near_round_off = 1e-9; // As a share of the scale.

} // namespace

const Estimate *Rounds::earlier(const std::string &name, size_t rounds_ago) const {
  if (rounds_ago >= all.size())
    return nullptr;
  const auto &estimates = all[all.size() - 1 - rounds_ago].estimates.all;
  const auto found = std::ranges::find(estimates, name, &Estimate::name);
  return found == estimates.end() ? nullptr : &*found;
}

bool Rounds::has_stalled(const Estimate &estimate, bool is_patient) const {
  const bool is_round_off = estimate.share() < near_round_off;
  const Estimate *before = earlier(estimate.name, is_round_off ? 2 : 3);
  return (is_round_off || !is_patient) && before != nullptr && estimate.share() > before->share() / 2;
}

const Round &Rounds::best() const {
  return *std::ranges::min_element(all.rbegin(), all.rend(), {}, [&](const Round &round) {
    double missing_digits = 0;
    for (const Estimate &each : round.estimates.unmet(accuracy))
      missing_digits += each.may_be_zero ? 0 : std::log10(std::min(each.share(), 1.0) / accuracy);
    return std::pair(round.misses_data, missing_digits);
  });
}

std::string Rounds::cause_of(const Estimate &estimate, bool has_noise) const {
  constexpr double no_digit = 0.02, growth = 1.02;
  const Estimate *last = earlier(estimate.name, 0), *before = earlier(estimate.name, 1),
                 *first = earlier(estimate.name, 2);
  if (estimate.share() < near_round_off)
    return "round-off is as large as that";
  if (last == nullptr || before == nullptr || first == nullptr)
    return "the limits allow no finer run";
  if (has_noise && last->share() > no_digit)
    return "rand() gives each mesh other data";
  const bool falls = last->share() < first->share() / 2;
  if (!estimate.is_field && last->total() > first->total() / 2 &&
      std::abs(last->value) > growth * std::abs(before->value) &&
      std::abs(before->value) > growth * std::abs(first->value))
    return "the value grows with each refinement, as at a singularity or a resonance";
  if (falls)
    return "the estimate still falls, but too slowly, as it does beside a corner, a jump or a thin layer";
  return all.back().estimates.is_in_time && last->share() > no_digit
             ? "each finer run gives another answer, as in chaos or an instability"
             : "the estimate has ceased to fall, as at a jump, a singularity or a resonance";
}

std::string Rounds::verdict(bool has_noise) const {
  constexpr size_t most_named = 8;
  std::map<std::string, std::vector<Estimate>> by_cause;
  for (const Estimate &each : best().estimates.unmet(accuracy))
    if (!each.may_be_zero || by_cause.empty())
      by_cause[cause_of(each, has_noise)].push_back(each);
  Names sentences;
  for (const auto &[cause, estimates] : by_cause) {
    Names names;
    for (const Estimate &each : std::span(estimates).first(std::min(estimates.size(), most_named)))
      names.push_back(
          fmt::format("{}{} ({:.1g})", each.is_field ? "the field " : "", each.name, each.share()));
    if (estimates.size() > most_named)
      names.push_back(fmt::format("and {} more", estimates.size() - most_named));
    sentences.push_back(fmt::format("For {}, {}.", joined(names), cause));
  }
  return joined(sentences, " ");
}

} // namespace galerkit::runner

#include "drifts.h"

#include <galerkit/base/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace galerkit::runner {

Drifts::Drifts(const std::vector<Balance> &balances) {
  for (const auto &balance : balances)
    tracks.push_back({balance});
}

void Drifts::record(const Numbers &numbers, size_t step, double time) {
  for (auto &track : tracks) {
    const std::string &name = track.balance.name;
    const Balance::Law law = track.balance.law;
    const auto number = std::ranges::find(numbers, name, &NamedNumber::name);
    if (number == numbers.end())
      throw std::logic_error("the plugin has a balance " + name + " but no such number");
    const double value = number->value, scale = track.balance.scale > 0 ? track.balance.scale : 1;
    if (step == 0)
      track.first = track.last = value;
    const double drift = std::abs(value - track.first) / scale, rise = (value - track.last) / scale;
    track.drift = std::max(track.drift, drift);
    track.rise = std::max(track.rise, rise);
    track.last = value;
    // A value that has outgrown its initial scale has round-off to match.
    const double breach = law == Balance::Law::conserved ? drift : law == Balance::Law::dissipated ? rise : 0;
    if (breach > 1e-8 * std::max(1.0, std::abs(value) / scale))
      warn("breach " + name,
           fmt::format("the {} {} by {:.2g} of its scale at t = {:.6g}, against the law of the equation; "
                       "lower Solver/Tolerance if it is set, or else Time/Step",
                       name, law == Balance::Law::conserved ? "has drifted" : "rose", breach, time));
  }
}

Numbers Drifts::results() const {
  Numbers results;
  for (const auto &track : tracks) {
    results.push_back({track.balance.name + ".drift", track.drift});
    if (track.balance.reports_rise)
      results.push_back({track.balance.name + ".rise", track.rise});
  }
  return results;
}

void Drifts::exchange(State &state) {
  for (auto &track : tracks) {
    const std::string prefix = "run." + track.balance.name;
    state(prefix + ".first", track.first);
    state(prefix + ".last", track.last);
    state(prefix + ".drift", track.drift);
    state(prefix + ".rise", track.rise);
  }
}

} // namespace galerkit::runner

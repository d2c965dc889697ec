#include <galerkit/evolution/drifts.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

double Drifts::Track::value_in(const Numbers &numbers) const {
  const auto number = std::ranges::find(numbers, balance.name, &NamedNumber::name);
  if (number == numbers.end())
    throw std::logic_error("the plugin has a balance " + balance.name + " but no such number");
  return number->value;
}

Drifts::Drifts(const std::vector<Balance> &balances, bool mesh_adapts) : adapts(mesh_adapts ? 1 : 0) {
  for (const auto &balance : balances)
    tracks.push_back({balance});
}

void Drifts::record(const Numbers &numbers, size_t step, double time) {
  for (auto &track : tracks) {
    const std::string &name = track.balance.name;
    const Balance::Law law = track.balance.law;
    const double value = track.value_in(numbers), scale = track.scale();
    if (step == 0)
      track.first = track.last = value;
    const double drift = std::abs(value - track.first) / scale, rise = (value - track.last) / scale;
    track.drift = std::max(track.drift, drift);
    track.rise = std::max(track.rise, rise);
    track.last = value;
    constexpr double allowed_breach = 1e-8; // Leaves room for the round-off of very many steps.
    // A value that has outgrown its initial scale has round-off to match.
    const double breach = law == Balance::Law::conserved ? drift : law == Balance::Law::dissipated ? rise : 0;
    if (breach > allowed_breach * std::max(1.0, std::abs(value) / scale))
      warn("breach " + name,
           fmt::format("the {} {} by {:.2g} of its scale at t = {:.6g}, against the law of the equation; "
                       "lower Solver/Tolerance if it is set, or else Time/Step",
                       name, law == Balance::Law::conserved ? "has drifted" : "rose", breach, time));
  }
}

void Drifts::remeshed(const Numbers &numbers) {
  adapts = 1;
  for (auto &track : tracks) {
    const double change = track.value_in(numbers) - track.last;
    track.first += change;
    track.last += change;
    track.remeshing += change / track.scale();
  }
}

Numbers Drifts::results() const {
  Numbers results;
  for (const auto &track : tracks) {
    results.push_back({track.balance.name + ".drift", track.drift});
    if (track.balance.reports_rise)
      results.push_back({track.balance.name + ".rise", track.rise});
    if (adapts == 1)
      results.push_back({track.balance.name + ".remeshing", track.remeshing});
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
    state(prefix + ".remeshing", track.remeshing);
  }
  state("run.adapts", adapts);
}

} // namespace galerkit

#include <galerkit/evolution/ringing.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Shares of the solution's range. Interpolation and a kink at a wall leave a few percent that fade.
constexpr double visible = 0.05, noticeable = 2e-3;
constexpr size_t window = 5, steps_to_fade = 4;
// A mode that flips its sign in each step has a second difference of 4 times its amplitude.
constexpr double bend_per_amplitude = 4;
constexpr double round_off_in_values = 1e-11; // As a share of the largest, with room for that of a solve.
constexpr double piece_ratio = 16; // Between trial steps. Each costs solves, so they shrink quickly.

// A solution that the step resolves does not bend one way, the other and back again within three steps.
GALERKIT_VECTORIZED double alternation(const std::array<const double *, window> &u, size_t count) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (size_t i = 0; i < count; ++i) {
    const double a = u[0][i] - 2 * u[1][i] + u[2][i], b = u[1][i] - 2 * u[2][i] + u[3][i],
                 c = u[2][i] - 2 * u[3][i] + u[4][i];
    const double swing = std::max(std::min(std::min(a, -b), c), std::min(std::min(-a, b), -c));
    largest = swing > largest ? swing : largest;
  }
  return largest / bend_per_amplitude;
}

double bend(const Vector &first, const Vector &second, Vector third) {
  add_scaled(third, -2, second);
  add_scaled(third, 1, first);
  return parallel::max(max_norm(third));
}

} // namespace

void RingingGauge::add(NodalValues values) {
  const size_t fields = values.size();
  if (widest.size() != fields) // At the start, or on resuming a run that watched other fields.
    *this = {};
  widest.resize(fields);
  if (parallel::any(!recent.empty() && recent.front().size() != values.front().size()))
    forget_steps(); // The mesh has changed.
  if (recent.size() == window * fields)
    recent.erase(recent.begin(), recent.begin() + std::ssize(values));
  std::ranges::move(values, std::back_inserter(recent));
  double amplitude = share = 0, magnitude = 0;
  Vector ranges;
  for (size_t f = 0; f < fields; ++f) {
    const auto [least, most] = parallel::range_of(recent[recent.size() - fields + f]);
    widest[f] = std::max(widest[f], ranges.emplace_back(most - least));
    magnitude = std::max({magnitude, -least, most});
  }
  if (recent.size() < window * fields)
    return;
  for (size_t f = 0; f < fields; ++f) {
    std::array<const double *, window> levels{};
    for (size_t k = 0; k < window; ++k)
      levels[k] = recent[k * fields + f].data();
    const double swing = parallel::max(alternation(levels, recent[f].size()));
    constexpr double faded = 1e-9; // What is left of a field that has decayed to a constant.
    const bool is_round_off = swing <= faded * widest[f] + round_off_in_values * magnitude;
    if (const double of_range = swing / std::max(ranges[f], 2 * swing); !is_round_off && of_range > share) {
      share = of_range;
      amplitude = swing;
    }
  }
  amplitudes.resize(std::min(amplitudes.size(), steps_to_fade + 1));
  amplitudes.push_back(amplitude);
}

// Only the first steps tell: later, any ringing that is left fades slowly.
bool RingingGauge::persists() const {
  constexpr double hardly_faded = 0.9;
  return share > noticeable && amplitudes.size() <= steps_to_fade + 1 &&
         amplitudes.back() > hardly_faded * amplitudes.front();
}

bool RingingGauge::rings() const {
  return share > visible || (amplitudes.size() > steps_to_fade && persists());
}

bool RingingGauge::is_undecided() const {
  const size_t fields = widest.size();
  if (recent.size() != 3 * fields)
    return amplitudes.empty() || (persists() && !rings());
  for (size_t f = 0; f < fields; ++f)
    if (bend(recent[f], recent[fields + f], recent[2 * fields + f]) >
        bend_per_amplitude * noticeable * widest[f])
      return true;
  return false;
}

void RingingGauge::forget_steps() {
  recent.clear();
  amplitudes.clear();
  share = 0;
}

void RingingGauge::exchange(State &state) {
  state.declare("run.ringing.recent", State::Extent::local);
  state("run.ringing.recent", recent);
  state("run.ringing.amplitudes", amplitudes);
  state("run.ringing.share", share);
  state("run.ringing.widest", widest);
}

// The problem is left as it was.
RingingDamper::Outlook RingingDamper::look_ahead(double time, double step, size_t most_steps) {
  State start = snapshot(problem);
  Outlook ahead;
  ahead.gauge.add(nodal_values(fields));
  size_t k = 0;
  const auto is_in_run = [&] { return time + (to_real(k) + 0.5) * step < end; };
  try {
    for (; k < most_steps && ahead.gauge.is_undecided(); ++k) {
      problem.advance(time + to_real(k) * step, step);
      ahead.gauge.add(nodal_values(fields));
      ahead.overshoots = ahead.overshoots || (problem.has_overshot() && is_in_run());
    }
  } catch (const ComputationError &) {
    ahead.overshoots = ahead.overshoots || is_in_run();
  } catch (const InputError &) {
    // The data need not be defined past the end.
  }
  problem.exchange(start);
  return ahead;
}

bool RingingDamper::bends_within(double time, double piece) {
  const NodalValues first = nodal_values(fields);
  problem.advance(time, piece);
  if (const Vector top = problem.top_coefficients(); !top.empty())
    return max_norm(top) > (tolerance > 0 ? std::min(tolerance, noticeable) : noticeable);
  // A mode exp(-lambda t) bends by about lambda dt times its change, so this much is resolved.
  constexpr double slight_bend = 0.1;
  const NodalValues second = nodal_values(fields);
  problem.advance(time + piece, piece);
  const NodalValues third = nodal_values(fields);
  for (size_t f = 0; f < first.size(); ++f) {
    Vector change = second[f];
    add_scaled(change, -1, first[f]);
    if (bend(first[f], second[f], third[f]) > slight_bend * parallel::max(max_norm(change)) +
                                                  round_off_in_values * parallel::max(max_norm(first[f])))
      return true;
  }
  return false;
}

// A step so short that even the stiffest mode in the data hardly bends within it.
double RingingDamper::shortest_piece(double time, double step) {
  State start = snapshot(problem);
  constexpr double least_of_step = 1e-14, least_of_time = 1e-13; // A shorter piece is lost in round-off.
  double piece = step / piece_ratio;
  for (bool bends = true; bends && piece > std::max(least_of_step * step, least_of_time * time);
       piece /= piece_ratio) {
    try {
      bends = bends_within(time, piece);
    } catch (const ComputationError &) {
      bends = true;
    }
    problem.exchange(start);
  }
  return piece_ratio * piece;
}

// With the ratio sqrt(2), no mode keeps more than about 1e-6 of its size.
void RingingDamper::advance_in_pieces(double time, double step) {
  double reached = 0;
  for (int left = 2 * static_cast<int>(std::log2(step / shortest_piece(time, step))); left >= 0; --left) {
    const double next = step * std::exp2(-left / 2.0);
    try {
      problem.advance(time + reached, next - reached);
      reached = next;
    } catch (const ComputationError &) {
      // A jump overshoots within a short step, and may leave a formula's range. The next piece is longer.
      if (left == 0)
        throw;
    }
  }
}

bool RingingDamper::try_damping(double time, double step, double amplitude) {
  State start = snapshot(problem);
  try {
    advance_in_pieces(time, step);
    if (std::isinf(amplitude) || look_ahead(time + step, step, window - 1).gauge.amplitude() < amplitude / 2)
      return true;
  } catch (const ComputationError &) {
    // The whole step may still succeed.
  }
  problem.exchange(start);
  return false;
}

// Orders 4 and 8 keep a stiff mode without flipping it. Within the step it is the top Legendre polynomial, so
// a sudden rise of that coefficient shows it.
void RingingDamper::advance_at_high_order(double time, double step, size_t number) {
  constexpr double sudden_rise = 4; // From one step to the next.
  if (number == 0 || top_shares[1] > std::max(noticeable, sudden_rise * top_shares[0])) {
    State start = snapshot(problem);
    try {
      const bool is_rough = bends_within(time, step / piece_ratio);
      problem.exchange(start);
      is_rough ? advance_in_pieces(time, step) : problem.advance(time, step);
    } catch (const ComputationError &) {
      problem.exchange(start); // A jump may overshoot a formula's range within a short step.
      problem.advance(time, step);
    }
  } else {
    problem.advance(time, step);
  }
  top_shares = {top_shares[1], max_norm(problem.top_coefficients())};
  gauge.add(nodal_values(fields));
}

// At orders 4 and 8, one step and two half steps keep a stiff mode alike, so step control sees no error. But
// its top coefficient does not fall with the step, as that of a smooth solution does.
bool RingingDamper::repeat_if_stiff(double time, double step, size_t number, double whole_share,
                                    State &start) {
  const double share = max_norm(problem.top_coefficients());
  if (number > 0 && (number < next_try || share <= std::max(tolerance, whole_share / 2)))
    return false;
  State halves = snapshot(problem);
  problem.exchange(start);
  try {
    advance_in_pieces(time, step);
  } catch (const ComputationError &) {
    problem.exchange(halves);
    return false;
  }
  if (max_norm(problem.top_coefficients()) > share / 2)
    next_try = number + window + number / 2;
  return true;
}

// Pieces are costly, so the tries get ever rarer.
bool RingingDamper::may_try(size_t number) {
  if (number < next_try)
    return false;
  next_try = number + window + number / 2;
  return true;
}

// Ringing can be so strong that it leaves the range in which the equation makes sense.
void RingingDamper::advance(double time, double step, size_t number) {
  try {
    problem.order() > 2 ? advance_at_high_order(time, step, number)
                        : advance_at_low_order(time, step, number);
  } catch (const ComputationError &) {
    if (!may_try(number) || !try_damping(time, step, infinity))
      throw;
    gauge.forget_steps();
    gauge.add(nodal_values(fields));
  }
}

void RingingDamper::advance_at_low_order(double time, double step, size_t number) {
  const Outlook ahead = number == 0 ? look_ahead(time, step, window + steps_to_fade) : Outlook();
  const RingingGauge &seen = number == 0 ? ahead.gauge : gauge;
  if ((seen.rings() || ahead.overshoots) && may_try(number) &&
      try_damping(time, step, seen.rings() ? seen.amplitude() : infinity)) {
    gauge.forget_steps();
  } else {
    problem.advance(time, step);
  }
  gauge.add(nodal_values(fields));
}

void RingingDamper::exchange(State &state) {
  gauge.exchange(state);
  state("run.ringing.next_try", next_try);
  state("run.ringing.top_shares", top_shares);
}

} // namespace galerkit

#include <galerkit/branch/tracer.h>

#include <galerkit/adapt/roughness.h>
#include <galerkit/branch/side_branches.h>
#include <galerkit/system/compatibility.h>
#include <galerkit/system/pole_watch.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// In the metric, where the range of the parameter has the length 1.
constexpr double first_length = 0.01, longest_step = 0.05, shortest_step = 1e-9;

ConstView fields_in(const Vector &x) { return ConstView(x).first(x.size() - 1); }

} // namespace

Tracer::Tracer(Curve &on_curve, const BranchSettings &asked, const Parameters &parameters, Hooks given,
               Diagram &to_fill)
    : curve(on_curve), settings(asked), range(settings.range[0]), hooks(std::move(given)), diagram(to_fill),
      metric(curve.system, range[1] - range[0]), translations(curve, range[1] - range[0], parameters) {}

Stability Tracer::stability_of(const Vector &x) const {
  constexpr size_t count = 2; // The search adds all that are unstable.
  if (!diagram.has_stability)
    return {};
  Stability found = stability_at(curve, x, count);
  if (!found.is_complete)
    warn("search",
         fmt::format("at {} = {:.6g} the search for the rightmost eigenvalues ran out, so more may be "
                     "unstable and Hopf points may be missed",
                     settings.parameter, x.back()));
  return found;
}

// A start on a special point has no tangent, and would count it on both ways or on none. So it moves a
// little.
void Tracer::start_at(Vector x) {
  constexpr double nudge = 1e-4, of_range = 0.1;
  const double width = range[1] - range[0];
  const Vector fixed = curve.at_fixed_parameter();
  translations.hold_phase_of(x);
  if (Curve::Linearization(curve, x, fixed).is_singular()) {
    x.back() += (x.back() + nudge * width < range[1] ? nudge : -nudge) * width;
    const auto moved = curve.point_near(x, fixed);
    if (!moved || Curve::Linearization(curve, *moved, fixed).is_singular())
      throw SingularError(
          "no single branch leads through the first solution. It may lie on a fold, or the equations "
          "may have a symmetry or conserve something; start elsewhere, or fix that freedom with a "
          "condition in Equation/Scalars");
    x = *moved;
  }
  Vector tangent = Curve::Linearization(curve, x, fixed).tangent();
  metric.include_solution(x);
  // Near a fold the tangent promises far more than the fields will do.
  const Vector sizes = metric.sizes_of(x), rates = metric.sizes_of(tangent);
  const double promised = of_range * width * std::ranges::max(rates), size = std::ranges::max(sizes);
  metric.include_change(tangent,
                        of_range * width * (size > 0 && promised > size ? std::sqrt(size / promised) : 1));
  start = x;
  for (const double sign : {1, -1}) {
    ways.push_back({.x = x, .tangent = tangent, .number = ways_made++, .length = first_length});
    scale_by(ways.back().tangent, sign);
  }
  stability = stability_of(x);
  add_row(ways.front(), x, to_real(stability->unstable));
  if (hooks.is_to_stop(x))
    throw InputError("Branch/Stop when", "the first solution meets this already; change it or Initial");
}

void Tracer::add_row(const Way &way, const Vector &x, double unstable,
                     std::optional<SpecialPoint::Kind> kind) {
  diagram.rows.push_back({way.number, diagram.solutions++, kind, x.back(),
                          diagram.has_stability ? unstable : not_a_number, hooks.results_at(x)});
  hooks.keep();
}

void Tracer::add_row_again(const Way &way, size_t row) {
  diagram.rows.push_back(diagram.rows[row]);
  diagram.rows.back().way = way.number;
}

void Tracer::begin(Way &way) {
  constexpr double steps_to_scale = 5; // A side branch starts with fields that have hardly varied yet.
  if (way.number > 0)
    add_row_again(way, way.origin);
  if (way.generation == 0)
    return;
  metric.include_change(way.tangent, steps_to_scale);
  way.tangent = Curve::Linearization(curve, way.x, metric.row_of(way.tangent)).tangent();
  add_row(way, way.x, to_real(stability.value().unstable));
}

// The turn of the tangent and the way of the corrector both show how the curve bends.
std::optional<Tracer::Step> Tracer::try_step(Way &way) {
  constexpr double aimed_turn = 0.12, most_turn = 0.3, most_growth = 1.6;
  constexpr double at_kink = 1e-6; // A shorter step may turn at will, as it must at a kink of the equations.
  const Vector row = metric.row_of(way.tangent);
  Vector guess = way.x;
  add_scaled(guess, way.length, way.tangent);
  const auto x = curve.point_near(guess, row);
  if (!x)
    return {};
  PoleWatch poles(curve.system);
  poles.start_at({fields_in(way.x)});
  if (poles.is_on() && poles.is_start_clear() &&
      std::isfinite(poles.first_pole({fields_in(way.x)}, {fields_in(*x)}))) {
    curve.failure = "the solution meets a pole of the equations";
    return {};
  }
  Step step{*x, {}};
  try {
    step.tangent = metric.normalized(Curve::Linearization(curve, *x, row).tangent());
  } catch (const SingularError &error) {
    curve.failure = error.what();
    return {};
  }
  const double turn = std::max(std::acos(std::min(metric.cosine(way.tangent, step.tangent), 1.0)),
                               2 * metric.length(difference_of(*x, guess)) / way.length);
  curve.failure = "the branch turns too sharply";
  if (!(turn < most_turn) && !(way.length < at_kink && std::isfinite(turn)))
    return {};
  way.length =
      std::min(longest_step, way.length * std::clamp(aimed_turn / turn, 1 / most_growth, most_growth));
  return step;
}

std::optional<Tracer::Step> Tracer::next_step(Way &way) {
  constexpr double cut = 0.37; // No simple fraction, so that a step does not meet the same point again.
  way.tangent = metric.normalized(way.tangent);
  for (; way.length > shortest_step; way.length *= cut)
    if (auto step = try_step(way))
      return step;
  return {};
}

bool Tracer::move_to_plane(const Way &way, Step &step, const Vector &guess, const Vector &row) {
  step.is_last = true;
  const auto x = curve.point_near(guess, row);
  if (!x)
    return false;
  step.x = *x;
  try {
    step.tangent = Curve::Linearization(curve, step.x, metric.row_of(way.tangent)).tangent();
  } catch (const SingularError &) { // The tangent that it has is near enough to tell a fold.
  }
  return true;
}

// Where the step leaves the range, closes the branch, or meets the condition to stop.
void Tracer::cut_short(const Way &way, Step &step) {
  constexpr double same_line = 0.1; // As a share of the step.
  constexpr size_t least_steps_round = 4;
  if (const double end = std::clamp(step.x.back(), range[0], range[1]); end != step.x.back()) {
    Vector guess = between(way.x, step.x, (end - way.x.back()) / (step.x.back() - way.x.back()));
    guess.back() = end;
    move_to_plane(way, step, guess, curve.at_fixed_parameter());
  }
  const Vector chord = difference_of(step.x, way.x);
  const double length = metric.length(chord),
               share = Metric::product(metric.row_of(chord), difference_of(start, way.x)) / (length * length);
  if (way.number == 0 && way.steps > least_steps_round && share > 0 && share <= 1 &&
      metric.length(difference_of(start, between(way.x, step.x, share))) < same_line * length &&
      move_to_plane(way, step, start, metric.row_of(chord)))
    std::erase_if(ways, [](const Way &other) { return other.number == 1; });
  if (hooks.is_to_stop(step.x))
    move_to_plane(way, step, Segment(curve, metric, way.x, step.x).first_with(hooks.is_to_stop),
                  metric.row_of(chord));
}

std::vector<SpecialPoint> Tracer::special_points(Way &way, const Step &step, const Stability &after) {
  Segment segment(curve, metric, way.x, step.x);
  std::vector<SpecialPoint> found;
  if (const auto singular = way.seeks_branch_points == 1 ? segment.branch_points() : std::optional(found)) {
    found = *singular;
  } else {
    way.seeks_branch_points = 0;
    warn("singular branch",
         fmt::format("from {} = {:.6g} on, the equations are singular along a branch, as with a "
                     "symmetry, so its branch points are not sought. A condition in "
                     "Equation/Scalars can fix that freedom",
                     settings.parameter, way.x.back()));
  }
  size_t real_crossings = 0;
  for (const auto &point : found)
    real_crossings += point.null_vectors.size();
  // A parameter that stays the same but for round-off does not turn.
  constexpr double round_off = 1e-9;
  const Point slopes{way.tangent.back(), metric.normalized(step.tangent).back()};
  if (const auto fold =
          max_norm(slopes) > round_off * (range[1] - range[0]) ? segment.fold(slopes, found) : std::nullopt) {
    found.push_back(*fold);
    ++real_crossings;
  }
  std::ranges::move(segment.hopf_points(stability.value(), after, real_crossings), std::back_inserter(found));
  std::ranges::sort(found, {}, &SpecialPoint::share);
  return found;
}

// False if it is a branch point that is known. What lies beyond that is followed from there.
bool Tracer::add_special(const Way &way, const SpecialPoint &point, const Vector &along, double unstable) {
  constexpr double same_point = 1e-3, same_way = -0.9;
  constexpr size_t most_ways = 200;
  const bool is_branch_point = point.kind == SpecialPoint::Kind::branch_point;
  for (const auto &known : diagram.specials)
    if (is_branch_point && known.kind == point.kind && diagram.rows[known.row].way != way.number &&
        metric.length(difference_of(known.x, point.x)) < same_point) {
      add_row_again(way, known.row);
      std::erase_if(ways, [&](const Way &other) {
        return other.origin == known.row && other.generation > 0 &&
               metric.cosine(other.tangent, along) < same_way;
      });
      return false;
    }
  const size_t row = diagram.rows.size();
  diagram.specials.push_back({point.kind, row, point.null_vectors.size(), point.frequency, point.x});
  add_row(way, point.x, unstable, point.kind);
  if (!is_branch_point || way.generation == settings.generations)
    return true;
  const auto firsts = ways_made < most_ways
                          ? side_branches(curve, translations, metric, range[1] - range[0], point, along)
                          : std::vector<Vector>();
  translations.hold_phase_of(way.x);
  if (firsts.empty())
    warn(fmt::format("side branch {}", ways_made < most_ways ? row : 0),
         fmt::format("no side branch is followed from {} = {:.6g}: {}", settings.parameter, point.x.back(),
                     ways_made < most_ways ? "none was found that is at rest"
                                           : "there are too many; narrow Branch/Range"));
  for (const Vector &x : firsts)
    ways.push_back({.x = x,
                    .tangent = difference_of(x, point.x),
                    .number = ways_made++,
                    .generation = way.generation + 1,
                    .origin = row,
                    .length = first_length});
  return true;
}

std::string Tracer::obstacle_at(const Way &way, const Vector &x) const {
  constexpr size_t most_steps = 2000;
  constexpr double unbounded = 1e6; // Times the size of the first step's fields and of their change.
  if (!translations.is_at_rest(x))
    return "the solution begins to travel. Give its speed in Equation/Scalars";
  if (!is_resolved(curve.system, fields_in(x)) && is_resolved(curve.system, fields_in(way.x)))
    return "the mesh no longer resolves the solution. Refine it to go further";
  if (way.steps >= most_steps || std::ranges::max(metric.sizes_of(x)) > unbounded * way.first_size)
    return way.steps >= most_steps ? fmt::format("it has taken {} steps. Set Branch/Stop when", most_steps)
                                   : "the solution grows without bound. Set Branch/Stop when";
  return "";
}

void Tracer::give_up(const Way &way, const std::string &cause) const {
  warn(fmt::format("way {}", way.number),
       fmt::format("a branch stops at {} = {:.10g}, point {}: {}", settings.parameter, way.x.back(),
                   diagram.rows.back().solution, cause));
}

// False if the way has ended.
bool Tracer::advance(Way &way) {
  translations.hold_phase_of(way.x);
  if (!stability)
    stability = stability_of(way.x);
  if (way.steps == 0)
    begin(way);
  if (way.x.back() < range[0] || way.x.back() > range[1] ||
      (way.x.back() == range[way.tangent.back() > 0 ? 1 : 0]))
    return false;
  auto step = next_step(way);
  if (way.steps == 0 && step)
    way.first_size = std::max(std::ranges::max(metric.sizes_of(step->x)), metric.largest_scale());
  if (const std::string obstacle = step ? obstacle_at(way, step->x) : curve.failure; !obstacle.empty()) {
    give_up(way, obstacle);
    return false;
  }
  cut_short(way, *step);
  curve.go_to(step->x);
  require_compatible(curve.system, fields_in(step->x), 0);
  const Stability after = stability_of(step->x);
  // A special point has the fewer of the unstable modes on its two sides, since one is neutral there.
  for (const auto &point : special_points(way, *step, after))
    if (!add_special(way, point, difference_of(step->x, way.x),
                     to_real(std::min(stability->unstable, after.unstable))))
      return false;
  add_row(way, step->x, to_real(after.unstable));
  metric.include_solution(step->x);
  metric.include_change(difference_of(step->x, start));
  way.x = std::move(step->x);
  way.tangent = std::move(step->tangent);
  stability = after;
  ++way.steps;
  return !step->is_last;
}

void Tracer::step() {
  Way way = std::move(ways.front());
  ways.pop_front();
  try {
    if (advance(way))
      return ways.push_front(std::move(way));
  } catch (const ComputationError &error) {
    give_up(way, error.what());
  }
  stability.reset();
}

void Tracer::exchange(State &state) {
  size_t count = ways.size();
  state("branch.ways", count);
  state("branch.ways_made", ways_made);
  state("branch.start", start);
  ways.resize(count);
  for (size_t k = 0; k < count; ++k)
    state.within("branch.way." + std::to_string(k), [&state, &way = ways[k]] {
      state(".x", way.x);
      state(".tangent", way.tangent);
      state(".number", way.number);
      state(".generation", way.generation);
      state(".origin", way.origin);
      state(".steps", way.steps);
      state(".length", way.length);
      state(".first_size", way.first_size);
      state(".seeks_branch_points", way.seeks_branch_points);
    });
  metric.exchange(state);
  diagram.exchange(state);
  if (state.restoring())
    stability.reset();
}

} // namespace galerkit

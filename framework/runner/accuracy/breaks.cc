#include "accuracy/breaks.h"

#include "case/resolution.h"

#include <galerkit/formula/functions.h>
#include <galerkit/formula/program.h>
#include <galerkit/plugin/equation_data.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <regex>
#include <set>

namespace galerkit::runner {
namespace {

constexpr double same_place = 1e-11; // As a share of the interval.

// What is constant between the breaks of a part, if it has any.
std::optional<Expression> state_of(Expression part) {
  if (part->operation == Operation::less || part->operation == Operation::less_equal)
    return part;
  const std::string name = part->operation == Operation::call ? part->function->name : "";
  if (contains({"abs", "sign", "delta"}, name))
    return less(part->arguments[0], 0);
  return contains({"floor", "ceil", "rint", "int"}, name) ? std::optional(part) : std::nullopt;
}

// Where a test that fails at `low` begins to hold.
double first_place(double low, double high, const std::function<bool(double)> &holds) {
  constexpr int halvings = 60; // Down to round-off.
  for (int halving = 0; halving < halvings; ++halving)
    (holds(std::midpoint(low, high)) ? high : low) = std::midpoint(low, high);
  return high;
}

// The broken line from (0, 0) to (1, 1) that takes the nearest vertex to each of the shares.
std::string map_through(const Vector &shares, double cells) {
  std::string text;
  Point last{};
  double slope = 0;
  for (size_t k = 0; k <= shares.size(); ++k) {
    const double share = k < shares.size() ? shares[k] : 1,
                 vertex =
                     std::clamp(std::round(share * cells), last[0] + 1, cells - to_real(shares.size() - k)),
                 change = (share - last[1]) * cells / (vertex - last[0]) - slope;
    text += k == 0 ? fmt::format("{}*s", change)
                   : fmt::format(" {} {}*max(s - {}/{}, 0)", change < 0 ? '-' : '+', std::abs(change),
                                 last[0], cells);
    slope += change;
    last = {vertex, share};
  }
  return text;
}

} // namespace

// Initial values are taken at the nodes, so a vertex on their jump leaves an error like h. Accuracy can
// then follow that steadily, but beside the user's own mesh it would only be one more run with a like error.
Expressions data_to_fit(const Case &given) {
  Expressions data;
  for (const auto &entry : given.parameters.all())
    if (const bool is_at_nodes = entry.key.starts_with(initial_key) || entry.key == "Equation/Exact";
        entry.must_be_resolved && !entry.key.starts_with("Mesh/") && (!is_at_nodes || given.run.accuracy > 0))
      std::ranges::transform(entry.formulas, std::back_inserter(data), as_data);
  return data;
}

Vector breaks_along(const std::string &coordinate, const Point &interval, const Expressions &data) {
  constexpr size_t samples = 20'000;
  const Names variables{coordinate};

  std::set<double> found;
  // Inner parts come first, so the kink of abs(x - a) leads to a pulse around it, however narrow.
  for (const Expression part : in_order(data)) {
    const auto state = state_of(part);
    if (!state || state->variables() != variables ||
        !std::ranges::all_of(in_order({*state}),
                             [&](Expression inner) { return is_plain_data(inner, variables); }))
      continue;
    Vector places(found.begin(), found.end());
    for (size_t k = 0; k <= samples; ++k)
      places.push_back(std::lerp(interval[0], interval[1], to_real(k) / samples));
    std::ranges::sort(places);
    Program program({*state}, variables);
    Vector states(places.size());
    program.run(places.size(), std::array<const double *, 1>{places.data()}, std::array{states.data()});
    for (size_t k = 1; k < places.size(); ++k)
      if (std::islessgreater(states[k - 1], states[k]))
        found.insert(
            first_place(places[k - 1], places[k], [&](double at) { return program({at}) != states[k - 1]; }));
  }
  const double gap = same_place * (interval[1] - interval[0]);
  Vector breaks;
  for (const double place : found)
    if (place > (breaks.empty() ? interval[0] : breaks.back()) + gap && place < interval[1] - gap)
      breaks.push_back(place);
  return breaks;
}

std::optional<FittedBox> box_fitted_to_breaks(const Expressions &data, const Parameters &parameters,
                                              const Region &region, const Vector &cells) {
  constexpr size_t most_breaks = 200; // More of them average out.
  const Parameter &given = *parameters.find("Mesh/Grading");
  const Names given_maps = given.text.empty() ? Names{"s"} : split(given.text, ';');
  FittedBox box;
  Names maps;
  bool is_moved = false;
  for (size_t axis = 0; axis < region.dimension; ++axis) {
    const auto own = [axis](const auto &all) { return axis == 0 ? all.front() : all.back(); };
    Program grading({given.formulas.empty() ? variable("s") : Expression(own(given.formulas))}, {"s"});
    Vector shares = breaks_along(region.axes[axis], {region.lower[axis], region.upper[axis]}, data);
    for (double &share : shares)
      share = first_place(0, 1, [&, goal = (share - region.lower[axis]) / region.length(axis)](double s) {
        return grading({s}) >= goal;
      });
    const double count = own(cells) * std::exp2(parameters.number("Mesh/Refinements"));
    const bool moves = shares.size() <= most_breaks && std::ranges::any_of(shares, [&](double share) {
                         return std::abs(share - std::round(share * count) / count) > same_place;
                       });
    box.cells.push_back(moves ? std::max(own(cells), to_real(shares.size() + 1)) : own(cells));
    const std::string map = moves ? map_through(shares, box.cells.back()) : "s";
    maps.push_back(own(given_maps) == "s"
                       ? map
                       : std::regex_replace(own(given_maps), std::regex(R"(\bs\b)"), "(" + map + ")"));
    is_moved = is_moved || moves;
  }
  box.grading = joined(maps, "; ");
  return is_moved ? std::optional(box) : std::nullopt;
}

} // namespace galerkit::runner

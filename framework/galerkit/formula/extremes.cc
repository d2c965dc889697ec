#include <galerkit/formula/extremes.h>

#include <galerkit/formula/functions.h>
#include <galerkit/formula/lookup.h>

#include <algorithm>
#include <numbers>
#include <queue>
#include <unordered_map>

namespace galerkit {
namespace {

constexpr Interval everything{-infinity, infinity};

// The least interval with all of the values that are numbers.
Interval hull(std::initializer_list<double> values, Interval result = {infinity, -infinity}) {
  for (const double value : values)
    result = {std::fmin(result.low, value), std::fmax(result.high, value)};
  return result;
}

bool holds(const Interval &a, double value) { return a.low <= value && value <= a.high; }

// Every function of the language is monotone between 0, 1, -1 and the multiples of pi/2.
Interval of_function(const Function &function, const Interval &a) {
  Interval result = hull({function.value(a.low), function.value(a.high)});
  const auto include = [&](double x) {
    if (holds(a, x))
      result = hull({function.value(x)}, result);
  };
  constexpr double quarter = std::numbers::pi / 2;
  constexpr double farthest = 1e15; // Up to here, adding 1 to a number of quarters is exact.
  const double first = std::ceil(std::clamp(a.low, -farthest, farthest) / quarter);
  for (const double x : {0.0, 1.0, -1.0})
    include(x);
  for (const double k : {0, 1, 2, 3})
    include((first + k) * quarter);
  return result;
}

Interval of_operation(const Node &node, const Interval &a, const Interval &b, const Interval &c) {
  const auto corners = [&](const Interval &left) {
    const auto at = [&](double x, double y) { return apply(node.operation, nullptr, x, y, 0); };
    return hull({at(left.low, b.low), at(left.low, b.high), at(left.high, b.low), at(left.high, b.high)});
  };
  switch (node.operation) {
  case Operation::multiply:
    return node.arguments[0] == node.arguments[1]
               ? hull({a.low * a.low, a.high * a.high, holds(a, 0) ? 0 : a.low * a.low})
               : corners(a);
  case Operation::divide: return holds(b, 0) ? everything : corners(a);
  case Operation::power: return corners({std::max(a.low, 0.0), a.high});
  case Operation::call: return of_function(*node.function, a);
  case Operation::equal: return hull({a.low <= b.high && b.low <= a.high ? 1.0 : 0.0, corners(a).low});
  case Operation::select: return !holds(a, 0) ? b : a.low == a.high ? c : hull({c.low, c.high}, b);
  case Operation::random: return {0, 1};
  case Operation::lookup:
    if (a.low == a.high && b.low == b.high && c.low == c.high)
      return hull({value_of_lookup(*node.function, a.low, b.low, c.low)});
    return std::ranges::max(node.function->orders) == 0 ? node.function->lookup->range({a, b, c})
                                                        : everything;
  default: return corners(a);
  }
}

} // namespace

PeakFinder::PeakFinder(Expression formula, const Names &three_variables)
    : parts(in_order({formula})), arguments(parts.size()), values(parts.size()) {
  std::unordered_map<const Node *, size_t> index;
  for (size_t k = 0; k < parts.size(); ++k) {
    index[parts[k].get()] = k;
    for (size_t i = 0; i < parts[k]->arguments.size(); ++i)
      arguments[k][i] = index.at(parts[k]->arguments[i].get());
    if (parts[k]->operation == Operation::variable)
      uses.at(arguments[k][0] =
                  std::ranges::find(three_variables, parts[k]->name) - three_variables.begin()) = true;
  }
}

Interval PeakFinder::bounds(const Ranges &box) {
  for (size_t k = 0; k < parts.size(); ++k) {
    const auto [a, b, c] = arguments[k];
    const Interval result = parts[k].constant() ? Interval{parts[k]->value, parts[k]->value}
                            : parts[k]->arguments.empty()
                                ? box[a]
                                : of_operation(*parts[k].get(), values[a], values[b], values[c]);
    values[k] = result.low <= result.high ? result : everything;
  }
  return values.back();
}

Peak PeakFinder::operator()(const Ranges &box) {
  struct Candidate {
    double bound;
    size_t depth;
    Ranges box;
    // Among equals the smaller goes first, so that a ridge is climbed at one place and not along its length.
    bool operator<(const Candidate &other) const {
      return std::pair(bound, depth) < std::pair(other.bound, other.depth);
    }
  };
  std::vector<size_t> axes;
  for (const size_t axis : {0, 1, 2})
    if (uses[axis] && box[axis].low < box[axis].high)
      axes.push_back(axis);
  Peak best{{}, -infinity};
  double lowest = infinity;
  std::priority_queue<Candidate> open;
  const auto visit = [&](const Ranges &part, size_t depth) {
    Place middle{};
    Ranges point{};
    for (const size_t axis : {0, 1, 2}) {
      middle[axis] = (part[axis].low + part[axis].high) / 2;
      point[axis] = {middle[axis], middle[axis]};
    }
    if (const double value = bounds(point).high; std::isfinite(value)) {
      best = value > best.value ? Peak{middle, value} : best;
      lowest = std::min(lowest, value);
    }
    constexpr size_t halvings_per_axis = 40; // Down to 1e-12 of the box.
    if (depth < halvings_per_axis * axes.size())
      open.push({bounds(part).high, depth, part});
  };
  visit(box, 0);
  // Each cut evaluates all parts of the formula, so a long one gets fewer.
  constexpr size_t most_cuts = 200, most_parts_in_all_cuts = 20'000;
  constexpr double close_enough = 0.01; // As a share of the range seen so far.
  for (size_t work = 0;
       work < std::min<size_t>(most_cuts, most_parts_in_all_cuts / parts.size()) && !open.empty(); ++work) {
    const Candidate next = open.top();
    open.pop();
    if (next.bound - best.value <= close_enough * (best.value - lowest))
      break;
    const size_t axis = axes[next.depth % axes.size()];
    Ranges below = next.box, above = next.box;
    below[axis].high = above[axis].low = (next.box[axis].low + next.box[axis].high) / 2;
    visit(below, next.depth + 1);
    visit(above, next.depth + 1);
  }
  return best;
}

} // namespace galerkit

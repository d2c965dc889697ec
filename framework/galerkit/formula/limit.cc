#include <galerkit/formula/limit.h>

#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace galerkit {
namespace {

constexpr double limit_tolerance = 1e-6; // As a share of the values nearby.

struct Estimate {
  double value = not_a_number, error = infinity;
  double size = 0; // Of the values that it comes from.
};

// g(0) from g(1), g(1/2), g(1/4), ... by Richardson's extrapolation. It stops where round-off takes over, as
// in Ridders, "Accurate computation of F'(x) and F'(x) F''(x)".
Estimate extrapolated_to_zero(const std::function<double(double)> &g) {
  constexpr int least_halvings = 4, most_halvings = 100;
  constexpr size_t highest_order = 8;
  Estimate best;
  Vector before;
  for (int halvings = 0; halvings < most_halvings; ++halvings) {
    Vector row{g(std::ldexp(1, -halvings))};
    if (!std::isfinite(row[0]))
      return halvings > least_halvings ? best : Estimate();
    best.size = halvings <= least_halvings ? std::max(best.size, std::abs(row[0])) : best.size;
    double least_error = infinity;
    for (size_t k = 0; k < std::min(before.size(), highest_order); ++k) {
      row.push_back(row[k] + (row[k] - before[k]) / (std::exp2(to_real(k + 1)) - 1));
      const double error = std::max(std::abs(row[k + 1] - row[k]), std::abs(row[k + 1] - before[k]));
      least_error = std::min(least_error, error);
      if (error < best.error)
        best = {row[k + 1], error, best.size};
    }
    if (halvings > least_halvings &&
        (least_error >= 2 * best.error || best.error <= machine_epsilon * best.size))
      break;
    before = std::move(row);
  }
  return best;
}

// Steps of about a cell. In 2D they are oblique, since a formula is often 0/0 along a whole axis.
std::vector<Point> steps_around(const Region &region) {
  constexpr double least_cells = 64; // A coarse mesh, or none, must not make the steps long.
  const auto cell = [&](size_t axis) {
    return std::min(region.finest_cell[axis] > 0 ? region.finest_cell[axis] : infinity,
                    region.length(axis) / least_cells);
  };
  std::vector<Point> steps;
  for (const double sign : {1, -1})
    if (region.dimension == 1)
      steps.push_back({sign * cell(0), 0});
    else
      for (const auto &[x, y] : {Point{1, 0.3}, {0.6, 1}, {-0.6, 1}, {-1, 0.3}})
        steps.push_back({sign * x * cell(0), sign * y * cell(1)});
  return steps;
}

} // namespace

Expression divides_by_round_off(Expression formula, const Region &region) {
  constexpr double round_off = 16 * machine_epsilon;
  const auto is_at_zero = [&](Expression divisor) -> Expression {
    Expression change = 0;
    for (size_t axis = 0; axis < region.dimension; ++axis)
      change += round_off * std::max(std::abs(region.lower[axis]), std::abs(region.upper[axis])) *
                abs(derivative(divisor, region.axes[axis]));
    return change.constant() == 0.0 ? 0 : abs(divisor) <= change;
  };
  return rewrite(formula, [&](Expression part, const Expressions &of) {
    const auto &arguments = part->arguments;
    if (part->operation == Operation::select)
      return select(arguments[0], of[1], of[2]);
    Expression any = part->operation == Operation::divide ? is_at_zero(arguments[1]) : 0;
    for (const Expression each : of)
      any = any == each ? any : any.constant() == 0.0 ? each : each.constant() == 0.0 ? any : max(any, each);
    return any;
  });
}

double limit_at(const Point &point, const Region &region, const std::function<double(const Point &)> &f) {
  std::optional<Estimate> best;
  for (const Point &step : steps_around(region)) {
    const auto along = [&](double s) { return Point{point[0] + s * step[0], point[1] + s * step[1]}; };
    bool leaves = std::isnan(f(along(1))); // A mesh need not fill its box.
    for (size_t axis = 0; axis < region.dimension; ++axis)
      leaves = leaves || along(1)[axis] < region.lower[axis] || along(1)[axis] > region.upper[axis];
    if (leaves)
      continue;
    const Estimate own = extrapolated_to_zero([&](double s) { return f(along(s)); });
    constexpr double leeway = 10; // Between two directions, whose errors are only estimates.
    if (own.error > limit_tolerance * own.size ||
        (best &&
         std::abs(own.value - best->value) > leeway * limit_tolerance * std::max(own.size, best->size)))
      return not_a_number;
    if (!best || own.error < best->error)
      best = own;
  }
  return best ? best->value : not_a_number;
}

} // namespace galerkit

#include <galerkit/formula/formula.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/limit.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/formula/noise.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {

Tabulator::Tabulator(const Formula &formula, const Region &where)
    : source(formula), region(where), in_time(!where.is_space_time() && formula.depends_on("t")),
      program({placed_in(where, formula)}, {where.axes[0], where.axes[1]}) {
  if (const Expression where_doubtful = divides_by_round_off(placed_in(where, formula), where);
      !where_doubtful.constant())
    doubts.emplace(Expressions{where_doubtful}, Names{where.axes[0], where.axes[1]});
}

Vector Tabulator::unchecked(const Points &points, double time) {
  Vector values(points.size());
  program.set("t", time);
  program.require_all_set();
  program.run(points.size(), std::array{points.x.data(), points.y.data()}, std::array{values.data()});
  return values;
}

Vector Tabulator::operator()(const Points &points, double time) {
  Vector values;
  parallel::together([&] { values = on_this_rank(points, time); });
  return values;
}

std::string Tabulator::missing_data(const Point &point, double time) const {
  return missing_value(source, {point[0], point[1], region.is_space_time() ? point[1] : time});
}

Vector Tabulator::with_limits(const Points &points, double time) {
  Vector values = unchecked(points, time), is_doubtful(values.size());
  if (doubts) {
    doubts->set("t", time);
    doubts->run(points.size(), std::array{points.x.data(), points.y.data()}, std::array{is_doubtful.data()});
  }
  for (size_t i = 0; i < values.size(); ++i) {
    if ((std::isnan(values[i]) || is_doubtful[i] > 0) && missing_data(points[i], time).empty())
      if (const double limit = limit_at(points[i], region,
                                        [&](const Point &near) {
                                          return program({near[0], near[1]});
                                        });
          !std::isnan(limit))
        values[i] = limit;
    if (!std::isfinite(values[i]))
      break; // One point without a limit spoils the whole, and the search is slow.
  }
  return values;
}

Vector Tabulator::on_this_rank(const Points &points, double time) {
  Vector values = with_limits(points, time);
  require_finite(values, points, time);
  return values;
}

void Tabulator::require_finite(ConstView values, const Points &points, double time) const {
  for (size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i]))
      continue;
    const std::string place = region.describe(points[i]) + (in_time ? fmt::format(", t = {:.6g}", time) : ""),
                      gap = missing_data(points[i], time);
    throw InputError(
        source.key,
        gap.empty()
            ? "the formula, or a derivative of it, is not finite at " + place +
                  "; guard it with if(...) or change the domain"
            : fmt::format("{}, and {} lies outside; extend the data, or guard it with if(...)", gap, place));
  }
}

Formula continued_to_start(const Formula &formula, const Region &region, const Points &points, double step) {
  if (step == 0 || !formula.depends_on("t"))
    return formula;
  Tabulator values(formula, region);
  const auto size = [](const Vector &of) { return parallel::max(max_norm(of)); };
  if (std::isfinite(size(values.unchecked(points, 0))))
    return formula;
  // Not nearer, or (1 - exp(-t))/t and its derivative would lose their digits.
  constexpr double share_of_step = 1e-3;
  // A formula with a limit hardly changes from then until a few times later, unlike 1/t or log(t).
  constexpr double later = 4, little_change = 0.05;
  const double soon = share_of_step * step;
  Vector change = values.unchecked(points, soon);
  add_scaled(change, -1, values.unchecked(points, later * soon));
  const bool has_limit =
      std::isfinite(size(change)) && size(change) <= little_change * size(values.unchecked(points, step));
  const Expression t = variable("t");
  return has_limit ? Formula(substitute(formula, {{"t", select(t, t, soon)}}), formula.key) : formula;
}

} // namespace galerkit

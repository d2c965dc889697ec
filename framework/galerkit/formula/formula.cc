#include <galerkit/formula/formula.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <fmt/core.h>

#include <cmath>

namespace galerkit {

Names position_names(const Region &region) { return {region.axes[0], region.axes[1], "#y"}; }

Tabulator::Tabulator(const Formula &formula, const Region &where)
    : key(formula.key), region(where), in_time(where.axes[1] != "t" && formula.depends_on("t")),
      program({formula}, position_names(where)) {}

Vector Tabulator::operator()(const Points &points, double time) {
  Vector values(points.size());
  program.set("t", time);
  program.run(points.size(), std::array{points.x.data(), points.y.data(), points.y.data()},
              std::array{values.data()});
  parallel::together([&] {
    for (size_t i = 0; i < values.size(); ++i)
      if (!std::isfinite(values[i]))
        throw InputError(key, fmt::format("the formula, or a derivative of it, is not finite at {}{}; guard "
                                          "it with if(...) or change the domain",
                                          region.describe(points[i]),
                                          in_time ? fmt::format(", t = {:.6g}", time) : ""));
  });
  return values;
}

} // namespace galerkit

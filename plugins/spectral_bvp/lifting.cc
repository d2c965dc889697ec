#include "lifting.h"

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/formula/calculus.h>

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace galerkit::spectral_bvp {
namespace {

const std::string key = "Boundary/Dirichlet";

// u, u', ... at one end.
Formulas values_on(const std::string &side, size_t count, const EquationData &data) {
  const BoundaryEntry *given = data.entry_for(side, 1);
  Formulas values;
  if (given == nullptr || given->is_exact) {
    for (size_t d = 0; d < count; ++d)
      values.push_back(data.exact.empty() ? Formula(0)
                                          : Formula(derivative(data.exact[0], "x", d), data.exact[0].key));
    return values;
  }
  for (const auto &part : given->parts)
    if (part)
      values.push_back(*part);
  if (values.size() != count || given->parts.size() != count)
    throw InputError(
        key, fmt::format(
                 "this order takes {} value(s) on the {}, written as in '{}: u; u_x; u_xx', but {} are given",
                 count, side, side, values.size()));
  return values;
}

} // namespace

Vector lifting(const SpectralSpace &space, const EquationData &data) {
  DenseMatrix conditions(space.order);
  Vector series;
  for (const auto end : {SpectralSpace::End::left, SpectralSpace::End::right}) {
    const bool left = end == SpectralSpace::End::left;
    const Vector place{left ? -1.0 : 1.0};
    const Formulas values = values_on(left ? "left" : "right", space.conditions(end), data);
    for (size_t d = 0; d < values.size(); ++d) {
      for (size_t n = 0; n < space.order; ++n)
        conditions(series.size(), n) = legendre.values(n, place, d)[0];
      series.push_back(tabulate(values[d], space.region, space.points_at(place))[0] /
                       std::pow(space.stretch(), d));
    }
  }
  conditions.solve(series);
  return series;
}

Expression as_expression(const SpectralSpace &space, const Vector &series) {
  const Expression x = (variable("x") - space.region.lower[0]) * space.stretch() - 1;
  Expression sum = 0, now = 1, before = 0;
  for (size_t n = 0; n < series.size(); ++n) {
    const double m = to_real(n);
    sum = sum + series[n] * now;
    before = std::exchange(now, (2 * m + 1) / (m + 1) * x * now - m / (m + 1) * before);
  }
  return sum;
}

} // namespace galerkit::spectral_bvp

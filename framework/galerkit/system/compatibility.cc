#include <galerkit/system/compatibility.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The sum of the absolute values of the residual in one field's equation, at rest.
double total_residual(DiscreteSystem &system, size_t field, ConstView values, double time) {
  const FieldLayout &layout = system.layout;
  const Vector at_rest(layout.size());
  Vector all(layout.size());
  system.residual({time, values, at_rest, values, values}, all);
  double sum = 0;
  for (const double value : layout.field(all, field))
    sum += std::abs(value);
  return parallel::sum(sum);
}

} // namespace

// What the multiplier makes up for is the sum of the residual.
// It is held against the residual of the data alone.
void require_compatible(DiscreteSystem &system, ConstView values, double time, double nearby_time) {
  // Quadrature explains the first, but not the second.
  constexpr double noticeable = 1e-3, intolerable = 0.05;
  constexpr double shake = 1e-6; // A residual that this much of a change doubles is that of the solver.
  const FieldLayout &layout = system.layout;
  for (const auto &mean : system.zero_means) {
    const size_t field = mean.pin.field;
    const auto total = [&](ConstView u) { return total_residual(system, field, u, time); };
    const auto of_data = [&](double at) {
      Vector data_alone(layout.size());
      system.dirichlet.impose(data_alone, at);
      return total(data_alone);
    };
    Vector without_field(values.begin(), values.end()), shaken = without_field;
    std::ranges::fill(layout.field(without_field, field), 0);
    for (size_t i = 0; i < shaken.size(); ++i)
      shaken[i] *= 1 + shake * std::sin(to_real(i * i));
    const double left = total(values), round_off = total(shaken) - left;
    if (system.structure.equation_has_rate[field] || left <= round_off)
      continue;
    double share = 1;
    for (const double size : {of_data(time), of_data(nearby_time), total(without_field)})
      share = std::isfinite(size) ? std::min(share, left / size) : share;
    if (share <= noticeable)
      continue;
    const std::string &name = system.names[field];
    if (const auto [jumps, where] = system.dirichlet.disagreement(system.names, time);
        !where.empty() && left <= (1 + noticeable) * std::abs(total(jumps) - total(Vector(layout.size())))) {
      warn("balance " + name,
           fmt::format(
               "{}, and the later one counts. So the equation of {} leaks {:.2g} at the corners, which "
               "is spread evenly over the domain. To close them, give the values of the walls last",
               where, name, left));
      continue;
    }
    const std::string cause =
        fmt::format("the sources and boundary values in the equation of {} miss their balance by {:.3g}%",
                    name, 100 * share);
    if (share > intolerable)
      throw ExplainedError("the problem has no solution with a zero mean: " + cause +
                           ". Balance them, or drop the zero mean if the field is fixed without it");
    warn("balance " + name, cause + ", which is spread evenly over the domain");
  }
}

} // namespace galerkit

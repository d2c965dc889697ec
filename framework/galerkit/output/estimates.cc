#include <galerkit/output/estimates.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

int exponent_of(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

std::string limit_of(const Numbers &results, const std::string &name) {
  const auto in_space = value_of(results, space_part_prefix + name),
             in_time = value_of(results, time_part_prefix + name);
  const double half = value_of(results, estimate_prefix + name).value_or(0) / 2; // The rest is round-off.
  return in_space > half ? "mesh" : in_time > half ? "time step" : "";
}

} // namespace

bool is_estimate_of_result(const std::string &name) {
  return name.starts_with(estimate_prefix) || name.starts_with(space_part_prefix) ||
         name.starts_with(time_part_prefix);
}

std::optional<double> value_of(const Numbers &results, const std::string &name) {
  const auto found = std::ranges::find(results, name, &NamedNumber::name);
  return found == results.end() ? std::nullopt : std::optional(found->value);
}

std::string with_estimate(double value, double estimate) {
  constexpr int least_fixed = -4;   // Below this power of ten, zeros are hard to count.
  constexpr double nearly = 0.9999; // So that 0.3 is not rounded up to 0.4.
  if (!std::isnormal(estimate))
    return fmt::format("{:.12g}", value);
  int last = exponent_of(estimate) - 1;
  double unit = 0, rounded = 0, digit = infinity;
  while (digit > 9) {
    unit = std::pow(10, ++last);
    rounded = std::round(value / unit) * unit + 0.0;
    digit = std::ceil(nearly * (estimate + std::abs(rounded - value)) / unit);
  }
  const std::string bound = fmt::format("{:.1g}", digit * unit);
  if (rounded == 0)
    return "0 ± " + bound;
  const int first = exponent_of(rounded * (1 + 4 * machine_epsilon));
  return (last <= 0 && first >= least_fixed ? fmt::format("{:.{}f}", rounded, -last)
                                            : fmt::format("{:.{}e}", rounded, first - last)) +
         " ± " + bound;
}

std::vector<ShownResult> shown_results(const Numbers &results) {
  std::vector<ShownResult> rows;
  for (const auto &[name, value] : results)
    if (!is_estimate_of_result(name))
      rows.push_back({name, with_estimate(value, value_of(results, estimate_prefix + name).value_or(0)),
                      limit_of(results, name)});
    else if (const std::string of = name.substr(name.find('.') + 1);
             name.starts_with(estimate_prefix) && !value_of(results, of))
      rows.push_back({of, fmt::format("± {:.1g} in the mean", value), limit_of(results, of)});
  return rows;
}

} // namespace galerkit

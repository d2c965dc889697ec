// How estimates stand among the results, and how a value is shown with its own.
#pragma once

#include <galerkit/base/numerics.h>

#include <optional>

namespace galerkit {

/// Before the name of a result: its estimated error, and in time the two parts of that.
inline const std::string estimate_prefix = "estimate.", space_part_prefix = "estimate_space.",
                         time_part_prefix = "estimate_time.";

bool is_estimate_of_result(const std::string &name);
std::optional<double> value_of(const Numbers &results, const std::string &name);

/// As in "0.1403 ± 0.0005": the value ends at the first digit of the estimate, which is rounded up to
/// cover what that cuts off.
std::string with_estimate(double value, double estimate);

struct ShownResult {
  std::string name, value;
  std::string limit; ///< "mesh" or "time step", if there are both and one has the larger part of the error.
};
/// Each with its estimate, or else with 12 digits.
std::vector<ShownResult> shown_results(const Numbers &results);

} // namespace galerkit

#include <galerkit/method/carried_values.h>

#include <galerkit/base/parallel.h>

#include <cmath>

namespace galerkit {

std::optional<Vector> carried_values(const DiscreteSystem &from, ConstView values, const DiscreteSystem &to) {
  if (from.names != to.names)
    return {};
  Vector carried = transferred(from.layout, values, to.layout);
  return std::isfinite(parallel::max(max_norm(carried))) ? std::optional(carried) : std::nullopt;
}

} // namespace galerkit

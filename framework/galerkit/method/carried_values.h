// One run's solution as the start of another.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// On the spaces of `to`. Nothing if that has other fields, or a domain that the values do not cover.
std::optional<Vector> carried_values(const DiscreteSystem &from, ConstView values, const DiscreteSystem &to);

/// The same for a first guess, which is stretched over a domain that it does not cover.
std::optional<Vector> carried_guess(const DiscreteSystem &from, ConstView values, const DiscreteSystem &to);

} // namespace galerkit

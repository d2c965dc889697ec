// The value of a formula at a point where it is 0/0 or the like, such as sin(x)/x at 0.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

/// 1 where the formula divides by something that has a zero within round-off of the point, as sin(pi*x) has
/// at x = 1. Its value there may be finite and still mean nothing. Branches that are not taken do not count.
Expression divides_by_round_off(Expression formula, const Region &region);

/// The limit of f from within the region. NaN unless it exists and is the same from every side.
double limit_at(const Point &point, const Region &region, const std::function<double(const Point &)> &f);

} // namespace galerkit

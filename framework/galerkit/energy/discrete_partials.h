// Discrete partial derivatives, (12) and (13), for any G. They satisfy the chain rule (14) exactly:
// G(new) - G(old) is the sum of each partial times the change in its argument.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

struct Argument {
  std::string name;
  Expression now, old;
};

/// One for each argument. The arguments change one at a time, in the given and in the opposite order,
/// and the two results are averaged. That keeps the scheme symmetric in time, and so of order 2.
Expressions discrete_partials(Expression energy, const std::vector<Argument> &arguments);

} // namespace galerkit

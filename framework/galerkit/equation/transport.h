// The equations that carry a field along. The results are formulas in the fields, which a method evaluates on
// its solution.
#pragma once

#include <galerkit/equation/equation.h>

namespace galerkit {

struct Transport {
  std::string field;
  std::array<Expression, 2> velocity; ///< Times the size of the mass.
  Expression diffusion;
  /// No other term has a derivative in space, so the velocity tells where values are needed.
  bool is_alone;
};

/// Of u_x or u_y. The u_x/x of a Laplacian is left out, since it carries nothing.
Expression factor_of_slope(Expression equation, const std::string &field, size_t axis, size_t hoops);

/// Of the real fields whose equations are of second order at most.
std::vector<Transport> transports_in(const Equation &equation, bool in_time);

} // namespace galerkit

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

/// Of the real fields whose equations are of second order at most.
std::vector<Transport> transports_in(const Equation &equation, bool in_time);

} // namespace galerkit

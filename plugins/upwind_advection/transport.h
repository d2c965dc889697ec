// The method. On each cell K, with u^ the value from the side that the flow comes from,
//
//   (u_t, v)_K - (u, b . grad v)_K + (u^ b . n, v)_dK = (f, v)_K,
//
// or M u_t + A u = g. A step is one of the trapezoidal rule, so no step is too long to be stable.
#pragma once

#include <galerkit/deal_ii/plugin.h>

namespace upwind_advection {

struct Input {
  std::shared_ptr<galerkit::Mesh> mesh;
  unsigned degree = 1;
  std::size_t levels = 0;
  galerkit::Formulas velocity;
  galerkit::Formula inflow;
  galerkit::EquationData data;
};

std::unique_ptr<galerkit::AdvancingProblem> make_transport(const Input &input);

} // namespace upwind_advection

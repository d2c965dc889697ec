// The stable difference scheme of section 5: central differences on the Sobolev form (5.4),
//
//   u_t - delta^2 u_txx = L + delta L_x,
//
// where the equation is u_t - delta u_tx = L(u).
#pragma once

#include <galerkit/system/step_equations.h>

namespace galerkit::fluidized_bed {

struct Coefficients {
  double beta = 0, gamma = 0, delta = 0, epsilon = 0;
};

/// `space` holds the grid: linear elements on a uniform periodic mesh.
std::unique_ptr<StepEquations> finite_differences(const Coefficients &coefficients, double theta,
                                                  const Formula &source, const Space &space);

} // namespace galerkit::fluidized_bed

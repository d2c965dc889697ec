// Compiled loops over the cells of a line of linear elements,
// for a semilinear step with a polynomial potential.
#pragma once

#include <galerkit/fast/semilinear/semilinear.h>

namespace galerkit {

/// For `count` cells. The inputs are the left x, h and 1/h, then for each field its left and right value and
/// its left and right old value. The outputs are the left and right residual of each field, or the integral
/// of each density.
using CellKernel =
    std::function<void(size_t count, double dt, const double *const *inputs, double *const *outputs)>;

/// Both are empty if the system or the densities have another form.
CellKernel residual_kernel(const WeakSystem &system, const Point &range);
CellKernel integral_kernel(const WeakSystem &system, const Expressions &densities, const Point &range);

} // namespace galerkit

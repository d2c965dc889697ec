// The fast path for two fields on linear elements in 1D. The quadrature is written out into the
// expressions, which then act on neighbouring nodal values directly, with nothing to gather.
#pragma once

#include <galerkit/assembly/equations.h>
#include <galerkit/assembly/integrands.h>

namespace galerkit {

inline bool is_linear_line(const Space &space) { return space.dimension() == 1 && space.degree == 1; }

/// Compiled code in place of the expressions, for `count` cells. Its inputs are the left x, h and 1/h,
/// then for each field its left and right value and its left and right old value. Its outputs are the left
/// and right residual of each field, or the integral of each density.
using CellKernel =
    std::function<void(size_t count, double dt, const double *const *inputs, double *const *outputs)>;

/// The same equations as FormEquations gives for this SymbolicForm, without Dirichlet values.
std::unique_ptr<Equations> linear_line_equations(const Quadrature &quadrature, Expression integrand,
                                                 const Names &two_fields,
                                                 const CellKernel &compiled_residual);

/// The same integrals as Integrands gives, of densities in the leading fields of a vector.
std::function<Vector(ConstView)> linear_line_integrals(const Quadrature &quadrature,
                                                       const Expressions &densities, const Names &fields,
                                                       const CellKernel &compiled);

} // namespace galerkit

// The fast path for two fields on linear elements in 1D. The quadrature is written out into the
// expressions, which then act on neighbouring nodal values directly, with nothing to gather.
#pragma once

#include <galerkit/assembly/equations.h>
#include <galerkit/assembly/integrands.h>

namespace galerkit {

inline bool is_linear_line(const Space &space) { return space.dimension() == 1 && space.degree == 1; }

/// The same equations as FormEquations gives for this SymbolicForm, without Dirichlet values.
std::unique_ptr<Equations> linear_line_equations(const Quadrature &quadrature, Expression integrand,
                                                 const Names &two_fields);

/// The same integrals as Integrands gives, of densities in the leading fields of a vector.
std::function<Vector(ConstView)> linear_line_integrals(const Quadrature &quadrature,
                                                       const Expressions &densities, const Names &fields);

} // namespace galerkit

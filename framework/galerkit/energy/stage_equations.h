// The equations of a step of order 4 or more. The averaged partials couple all stages at each point, so the
// residual comes from one system in the unknowns of all of them. Newton's method first tries the split
// Jacobian of Gauss collocation.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/energy/gradient_flow.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

/// `system` holds the equation itself, with its Dirichlet values.
std::unique_ptr<StepEquations> stage_equations(WeakSystem &system, const GradientFlow &flow, size_t order,
                                               size_t quadrature_degree, const SolverFactory &make_solver);

} // namespace galerkit

// The flux through a side with given values.
//
// The slope of the discrete solution there is an order less exact than the solution, and does not balance the
// sources. But the equations that the values replace still tell the flux: their residual at a node is the
// integral of the flux times its shape. After Carey, Chow and Seager, "Approximate boundary-flux
// calculations".
#pragma once

#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

/// What the integral of a density over some sides lacks, as far as the density is such a flux. The solution
/// must be at rest.
double flux_missed(const VariationalProblem &form, WeakSystem &system, const Instant &at,
                   const BoundaryPart &where, Expression density);

} // namespace galerkit

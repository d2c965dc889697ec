// The solution as the step controller sees it.
#pragma once

#include <galerkit/plugin/problem.h>

namespace galerkit::runner {

/// The nodal values of each field, with the parts of a complex one after one another.
using NodalValues = std::vector<Vector>;
NodalValues nodal_values(const Fields &fields);

/// The state now, ready to be handed back through exchange().
State snapshot(AdvancingProblem &problem);

/// The least and the largest value on all ranks.
Point range_of(ConstView values);

} // namespace galerkit::runner

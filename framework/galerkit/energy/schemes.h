// Matsuo's Schemes 1 to 5 as weak forms, for any stage.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/energy/stage.h>

namespace galerkit {

/// Adds the equations of the stages to a system that has their unknowns.
void add_equations(WeakSystem &system, const GradientFlow &flow, const std::vector<Stage> &stages);

/// A degree of quadrature that is exact for a polynomial energy and mobility. The law holds with any
/// rule, as long as the scheme and the reported energy share it.
size_t scheme_quadrature_degree(const GradientFlow &flow, const Space &space);

} // namespace galerkit

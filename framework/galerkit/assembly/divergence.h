// Whether the integral of some terms is the same for all fields, as that of a divergence is where no flux
// leaves. This is read from their form, since quadrature hides it.
#pragma once

#include <galerkit/assembly/weak_system.h>

namespace galerkit {

/// `terms` are densities in the fields, on the cells or on sides. A true answer can be relied on. Call it on
/// all ranks.
bool is_independent_of_fields(const WeakSystem &system, const std::vector<WeakSystem::Integral> &terms);

} // namespace galerkit

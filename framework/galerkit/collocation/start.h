// The values from which collocation starts.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/collocation/first_order.h>
#include <galerkit/equation/ends.h>

namespace galerkit {

/// The fields are Initial, interpolated, and each hidden unknown is what it stands for. A field without
/// Initial is the straight line through its values at the ends, or 0. `unknowns` gives the layout.
Vector collocation_start(const Equation &equation, const FirstOrderSystem &system,
                         const EndConditions &conditions, const WeakSystem &unknowns, Smoothness &smoothness,
                         bool in_time);

} // namespace galerkit

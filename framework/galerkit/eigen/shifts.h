// Equations that do not hold a position can shift each solution along that axis. The slope of the solution is
// then a mode with the eigenvalue 0, but for the ends of the domain and the error of the mesh.
#pragma once

#include <galerkit/eigen/dominant.h>
#include <galerkit/system/discrete_system.h>

namespace galerkit {

/// At the owned nodes, of each field.
Vector slopes_along(size_t axis, const FieldLayout &layout, ConstView z);

/// Whether the shown fields of a mode are nearly a sum of the state's slopes along these axes.
bool is_shift_of(ConstView state, const ComplexVector &mode, const DiscreteSystem &system,
                 const std::vector<size_t> &axes);

} // namespace galerkit

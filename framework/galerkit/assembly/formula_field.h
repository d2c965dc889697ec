// A field that is a formula in the unknowns, such as a stress. It is evaluated within each cell, and where
// cells meet it is the mean over them.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/plugin/field.h>
#include <galerkit/typed/derived_fields.h>

namespace galerkit {

/// They refer to the system, the values and the time, and follow their changes.
Fields formula_fields(const std::vector<DerivedField> &derived, const WeakSystem &system,
                      const Vector &values, const double &time);

/// For values at the nodes of each cell, in the order of Space::cell_nodes: their mean at each node.
Vector nodal_means(const Space &space, ConstView by_cell);

} // namespace galerkit

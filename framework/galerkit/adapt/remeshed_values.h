// Carries fields over one change of their mesh, from each old cell to its parts or to its parent.
//
// deal.II's SolutionTransfer cannot do it here. The distributed one needs p4est, which holds neither a line
// nor a mesh with ties. The serial one would need all values on every rank, and FE_Hermite has no matrices
// for it. Both need a DoFHandler that lives through the change, and a Space keeps none.
#pragma once

#include <galerkit/space/field_layout.h>

namespace galerkit {

/// Interpolates. The two layouts have the same elements, and were made just before and after the last call of
/// Mesh::adapt(). Call it on all ranks.
Vector remeshed_values(const FieldLayout &from, ConstView values, const FieldLayout &to);

} // namespace galerkit

// The points, weights and chain rule of a quadrature rule on some cells. deal.II's FEValues gives the same,
// a cell at a time, and took a third of a large stationary run.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

/// Completes a batch whose cells are chosen, for derivatives up to the given order.
void fill_geometry(const Space &space, const Rule &rule, size_t derivatives, Batch &batch);

} // namespace galerkit

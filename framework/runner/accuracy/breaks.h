// Where the data jump or have a kink. A cell sees such a place only between two of its quadrature points, and
// so may the halves of that cell. Runs on both meshes then agree on a wrong answer, and the same goes for
// steps.
#pragma once

#include "case/case.h"

namespace galerkit::runner {

/// The formulas whose breaks count.
Expressions data_to_fit(const Case &given);

/// The places inside an interval, in rising order, at which a formula switches by this coordinate alone.
Vector breaks_along(const std::string &coordinate, const Point &interval, const Expressions &data);

struct FittedBox {
  Vector cells;
  std::string grading;
};

/// Mesh/Cells and Mesh/Grading with a vertex on each break. Nothing if the box has those already.
std::optional<FittedBox> box_fitted_to_breaks(const Expressions &data, const Parameters &parameters,
                                              const Region &region, const Vector &cells);

} // namespace galerkit::runner

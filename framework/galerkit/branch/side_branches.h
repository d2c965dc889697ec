// The first points of the branches that leave a branch point.
#pragma once

#include <galerkit/branch/segment.h>
#include <galerkit/branch/translations.h>

namespace galerkit {

/// One for each way. `along` is the direction of the known branch there. At a multiple point, a fan of
/// directions is tried in the plane of each two null vectors, and copies by a translation are left out.
std::vector<Vector> side_branches(Curve &curve, Translations &translations, const Metric &metric,
                                  double range, const SpecialPoint &point, const Vector &along);

} // namespace galerkit

// A field's extremes lie between its nodes. Those over the nodes miss them by the square of the spacing,
// however high the degree is.
#pragma once

#include <galerkit/plugin/field.h>

namespace galerkit {

/// min.FIELD and max.FIELD as in `results`, but sought between the nodes too. On all ranks together.
Numbers with_true_extremes(Numbers results, const Fields &fields);

} // namespace galerkit

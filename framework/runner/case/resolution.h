// A mesh sees a formula only at its nodes and quadrature points, and a time scheme only at its steps. What
// lies between them is lost, or counted many times over.
#pragma once

#include "case/case.h"

namespace galerkit::runner {

/// How the topics of the warnings below start.
inline const std::string missed_in_space = "unresolved ", missed_in_time = "too short ";

/// With the values of its constants. A typed abs waits to learn whether its argument is complex; data are
/// not.
Expression as_data(Expression formula);
/// Whether a part can be looked at along the axes, provided that its arguments can.
bool is_plain_data(Expression part, const Names &variables);

/// Warns of each key that has a peak or an oscillation narrower than the distance between the nodes of the
/// field, or than a step. A jump is neither.
void warn_of_unresolved_data(const Parameters &parameters, const Field &field, const StepSettings &run);

} // namespace galerkit::runner

// The results of a case that has been solved.
#pragma once

#include "case/case.h"

namespace galerkit::runner {

/// After those of the loop that drove it, at the time on its clock. Throws a ComputationError unless all are
/// finite.
Numbers final_results(const Case &solved, Numbers of_loop, double clock);

} // namespace galerkit::runner

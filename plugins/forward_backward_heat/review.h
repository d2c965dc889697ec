// What the maximum principle says of a solution.
#pragma once

#include "method.h"

namespace galerkit::forward_backward {

/// Warns if phi leaves the bounds that the data set, and adds the remedy.
void check_maximum_principle(const Equation &equation, const Method &solved, const std::string &remedy);

} // namespace galerkit::forward_backward

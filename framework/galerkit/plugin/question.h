// What is asked of an equation: the key `Solve for`.
#pragma once

#include <galerkit/plugin/equation_data.h>

namespace galerkit {

enum class Question { evolution, steady_state };

/// For the steady state of a problem in time. Refuses data that change in time, and drops an Exact that does,
/// since it belongs to the evolution.
void require_steady_data(const Parameters &parameters, EquationData &data, bool conditions_use_exact);

} // namespace galerkit

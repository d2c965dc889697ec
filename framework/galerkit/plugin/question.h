// What is asked of an equation: the key `Solve for`.
#pragma once

#include <galerkit/plugin/equation_data.h>

namespace galerkit {

enum class Question { evolution, steady_state, eigenvalues, branch };

/// Each names a constant that stays a symbol.
inline const std::string eigenvalue_name_key = "Eigenvalues/Name", branch_parameter_key = "Branch/Parameter";

/// Whether a formula of the equations or conditions holds the variable. Those of the start do not count.
bool equations_depend_on(const Parameters &parameters, const std::string &variable);

/// For the steady state of a problem in time. Refuses data that change in time, and drops an Exact that does,
/// since it belongs to the evolution.
void require_steady_data(const Parameters &parameters, EquationData &data, bool conditions_use_exact);

} // namespace galerkit

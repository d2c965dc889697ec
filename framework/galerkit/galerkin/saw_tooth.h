// On a line, equations of first order hardly see the Legendre polynomial of the elements' degree. Where the
// mesh does not resolve a layer, that polynomial runs on from cell to cell as a saw-tooth.
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/galerkin/solution.h>

namespace galerkit {

/// Warns if one of the fields has such a saw-tooth of a visible size.
void warn_of_saw_tooth(const std::vector<Equation::Field> &fields, const Solution &solution,
                       const std::string &way_out);

} // namespace galerkit

// The terms with delta, in the weak form.
#pragma once

#include <galerkit/derivation/pairing.h>

namespace galerkit {

/// `lowered` puts a factor in terms of the unknowns. Gives sentences for the user.
Names add_point_sources(VariationalProblem &form, const Equation &equation, const Pairing &pairing,
                        const std::function<Expression(Expression)> &lowered);

} // namespace galerkit

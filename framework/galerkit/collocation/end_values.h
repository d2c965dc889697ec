// At an end, the unknowns are exact to order 2k, and their slopes only to order k. So a slope in a condition,
// as u_xx is beside the flux EI*u_xx, is eliminated by the equation that gives it.
#pragma once

#include <galerkit/collocation/first_order.h>

namespace galerkit {

/// As many conditions, which say the same in the unknowns.
Expressions conditions_in_unknowns(const FirstOrderSystem &system, const Expressions &conditions,
                                   const Region &region, size_t end);

/// Whether that would differentiate a flux which is singular there. Its terms then cancel only in the limit.
bool needs_limit(const FirstOrderSystem &system, const Expressions &conditions, const Region &region,
                 size_t end);

/// The value of f there, in the unknowns.
Expression value_in_unknowns(const FirstOrderSystem &system, Expression f, const Region &region, size_t end);

} // namespace galerkit

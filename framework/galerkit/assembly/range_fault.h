// Finds out which of the user's formulas a solution has left the range of, and where.
#pragma once

#include <galerkit/assembly/integrands.h>

namespace galerkit {

/// Adds the parts of f that can leave their range, to explain a failure with.
void add_parts_with_range(Expression f, const std::string &key, Formulas &parts);

/// Throws a RangeError that gives the key, the values and the place, if one of the formulas is not finite at
/// a quadrature point. Formulas in other variables than these functions, position and time are passed over.
void require_in_range(Quadrature &quadrature, const Formulas &formulas, const Names &function_names,
                      const FieldLayout &layout, ConstView values, double time);

} // namespace galerkit

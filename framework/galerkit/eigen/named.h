// An eigenproblem whose eigenvalue has a name in the equations. That name is a constant_symbol(), so the
// method derives the system as for any constant, and its Jacobian at three values gives the pencil.
#pragma once

#include <galerkit/eigen/pencil.h>

namespace galerkit {

/// Throws an InputError unless the system is linear, is solved by 0, and is of degree 1 or 2 in the symbol.
Pencil pencil_in(Expression symbol, DiscreteSystem &system, LinearChoice linear_choice);

/// The first unknown field of each complex one.
using ComplexFields = std::vector<size_t>;

/// Throws an InputError for conj(u), real(u) or imag(u), with which i u is no solution.
void require_complex_linear(const Parameters &parameters);

/// With the parts of each complex field such that the real part of the vector is the mode.
ComplexVector without_mirror_part(ComplexVector z, const FieldLayout &layout, const ComplexFields &complex);

/// By their distance from `near`, and fewer than `count` only if there are no more.
Eigenpairs nearest_pairs(const Pencil &pencil, const DiscreteSystem &system, const ComplexFields &complex,
                         ComplexNumber near, size_t count);

} // namespace galerkit

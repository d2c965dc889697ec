// Boundary values that are not zero: a polynomial of low degree takes them, and the method finds the rest.
#pragma once

#include <galerkit/plugin/equation_data.h>
#include <galerkit/spectral/spectral_space.h>

namespace galerkit::spectral_bvp {

/// The Legendre series of the polynomial of degree below the order that meets the conditions.
Vector lifting(const SpectralSpace &space, const EquationData &data);

/// A short Legendre series on the space's interval, as an expression in x.
Expression as_expression(const SpectralSpace &space, const Vector &series);

} // namespace galerkit::spectral_bvp

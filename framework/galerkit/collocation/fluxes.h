// Gives the leading divergence of an equation an unknown of its own.
#pragma once

#include <galerkit/assembly/smoothness.h>

namespace galerkit {

struct WithFlux {
  Expression equation; ///< With all derivatives taken.
  /// What the new unknown stands for, with its derivatives left whole. Nothing if the equation needs none.
  std::optional<Expression> flux;
};

/// Terms that differ from that divergence by a constant factor join it, so that u_xx + dx(b*u) has the one
/// flux u_x + b*u. Throws an InputError if another derivative would have a point mass.
WithFlux with_flux_named(Expression equation, const std::string &name, Smoothness &smoothness);

/// With all derivatives taken, and the derivative in x. Each throws an InputError if that would lose a point
/// mass.
Expression multiplied_out(Expression f, Smoothness &smoothness);
Expression smooth_derivative(Expression f, Smoothness &smoothness);

} // namespace galerkit

// Derivatives in a typed formula. They stay whole as long as a method may still integrate them by parts.
#pragma once

#include <galerkit/typed/language.h>

namespace galerkit {

/// Along "x", "y" or "t". With `is_flux` it is a part of a divergence that is to be integrated by parts.
Expression derivative_along(Expression f, const std::string &axis, bool is_flux);

/// If the part is a derivative that was left whole: its axis, "x", "y" or "t".
std::optional<std::string> axis_of(Expression part);
/// Whether it is such a divergence of something that holds a derivative of a field. Those are dx and dy.
bool is_kept_derivative(Expression part);
/// Only the outermost of these stay whole, so that they can be integrated by parts. Throws an InputError
/// where taking another derivative would lose the point mass of a jump.
Expression with_fluxes_kept(Expression f);

/// An expression with a variable in place of each outermost part that was picked.
struct Outline {
  Outline(Expression f, const std::function<bool(Expression)> &is_picked);
  Expression rest;
  std::vector<std::pair<std::string, Expression>> parts; ///< With the names of their variables.
};

/// With the derivatives that were kept taken.
/// A value at a point may pass over a jump, but an equation may not.
Expression expanded(Expression f, bool refuses_jumps = false);

/// Like total_derivative(), but throws an InputError where that would lose the point mass of a jump.
Expression checked_derivative(Expression f, const std::string &axis);

} // namespace galerkit

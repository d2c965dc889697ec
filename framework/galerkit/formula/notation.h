// Writing expressions in C++ as on paper: the unknowns with their derivatives,
// and the functions of the formula language.
#pragma once

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/jets.h>

#include <concepts>

namespace galerkit {

/// A function, with its derivatives as members: u, u.x, u.xx, u.t, u.xt and so on.
struct FieldSymbol : Expression {
  explicit FieldSymbol(const std::string &name);
  Expression x, y, xx, xy, yy;
  Expression t, xt, yt, xxt, xyt, yyt;
  /// The value at the end of the step, for a method whose test functions depend on it.
  Expression next;
};

inline FieldSymbol test_function(const std::string &field) { return FieldSymbol(test_name(field)); }

/// grad u . grad v
inline Expression dot_gradients(const FieldSymbol &u, const FieldSymbol &v) { return u.x * v.x + u.y * v.y; }

/// For a stabilizing term: the longest edge of the cell, and its extent along an axis.
inline Expression cell_size() { return variable("cell size"); }
inline Expression cell_size(size_t axis) { return variable(axis == 0 ? "cell width" : "cell height"); }

// These are templates so that they leave calls on plain numbers alone.
template <class... Types>
concept HasExpression = (std::derived_from<Types, Expression> || ...);

/// Derivatives of any expression, by the chain rule.
template <HasExpression E> Expression dx(const E &f) { return total_derivative(f, "x"); }
template <HasExpression E> Expression dy(const E &f) { return total_derivative(f, "y"); }

#define GALERKIT_FUNCTION(name)                                                                              \
  template <HasExpression E> Expression name(const E &a) { return call(#name, a); }
GALERKIT_FUNCTION(sin)
GALERKIT_FUNCTION(cos)
GALERKIT_FUNCTION(tan)
GALERKIT_FUNCTION(cot)
GALERKIT_FUNCTION(sec)
GALERKIT_FUNCTION(csc)
GALERKIT_FUNCTION(asin)
GALERKIT_FUNCTION(acos)
GALERKIT_FUNCTION(atan)
GALERKIT_FUNCTION(sinh)
GALERKIT_FUNCTION(cosh)
GALERKIT_FUNCTION(tanh)
GALERKIT_FUNCTION(sech)
GALERKIT_FUNCTION(asinh)
GALERKIT_FUNCTION(acosh)
GALERKIT_FUNCTION(atanh)
GALERKIT_FUNCTION(exp)
GALERKIT_FUNCTION(log)
GALERKIT_FUNCTION(ln)
GALERKIT_FUNCTION(log2)
GALERKIT_FUNCTION(log10)
GALERKIT_FUNCTION(sqrt)
GALERKIT_FUNCTION(erf)
GALERKIT_FUNCTION(erfc)
GALERKIT_FUNCTION(abs)
GALERKIT_FUNCTION(sign)
GALERKIT_FUNCTION(floor)
GALERKIT_FUNCTION(ceil)
GALERKIT_FUNCTION(rint)
GALERKIT_FUNCTION(isfinite)
#undef GALERKIT_FUNCTION

#define GALERKIT_FUNCTION(name, value)                                                                       \
  template <class A, class B>                                                                                \
  requires HasExpression<A, B> Expression name(const A &a, const B &b) { return value; }
GALERKIT_FUNCTION(operator<, less(a, b))
GALERKIT_FUNCTION(operator>, less(b, a))
GALERKIT_FUNCTION(operator<=, less_equal(a, b))
GALERKIT_FUNCTION(operator>=, less_equal(b, a))
GALERKIT_FUNCTION(min, select(less(b, a), b, a))
GALERKIT_FUNCTION(max, select(less(a, b), b, a))
GALERKIT_FUNCTION(atan2, combine(Operation::atan2, {a, b}))
#undef GALERKIT_FUNCTION

inline Expression &operator+=(Expression &a, Expression b) { return a = a + b; }
inline Expression &operator-=(Expression &a, Expression b) { return a = a - b; }

} // namespace galerkit

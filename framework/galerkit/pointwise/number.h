// A number that carries its derivatives by the unknowns, through Trilinos Sacado. The wrapper gives every
// operation a plain result: Sacado's own are references to temporaries, which dangle under `auto`.
#pragma once

#include <Sacado_Fad_SLFad.hpp>

namespace galerkit {

constexpr int most_fields = 8;

/// Use it like a double, and call sin, exp and so on without std::.
struct Number {
  using Fad = Sacado::Fad::SLFad<double, 6 * most_fields>;

  Number(double value = 0) : fad(value) {}
  template <class Sum> explicit Number(const Sacado::Fad::Exp::Expr<Sum> &sum) : fad(sum) {}

  Fad fad;
};

#define GALERKIT_OPERATOR(Result, op)                                                                        \
  inline auto operator op(const Number &a, const Number &b) { return Result(a.fad op b.fad); }               \
  inline auto operator op(const Number &a, double b) { return Result(a.fad op b); }                          \
  inline auto operator op(double a, const Number &b) { return Result(a op b.fad); }
GALERKIT_OPERATOR(Number, +)
GALERKIT_OPERATOR(Number, -)
GALERKIT_OPERATOR(Number, *)
GALERKIT_OPERATOR(Number, /)
GALERKIT_OPERATOR(bool, <)
GALERKIT_OPERATOR(bool, >)
GALERKIT_OPERATOR(bool, <=)
GALERKIT_OPERATOR(bool, >=)
#undef GALERKIT_OPERATOR

inline Number operator-(const Number &a) { return Number(-a.fad); }
inline Number &operator+=(Number &a, const Number &b) { return a = a + b; }
inline Number &operator-=(Number &a, const Number &b) { return a = a - b; }
inline Number &operator*=(Number &a, const Number &b) { return a = a * b; }

// The using-declaration keeps the function for doubles visible beside ours.
#define GALERKIT_FUNCTION(name)                                                                              \
  using std::name;                                                                                           \
  inline Number name(const Number &a) { return Number(Sacado::Fad::Exp::name(a.fad)); }
GALERKIT_FUNCTION(abs)
GALERKIT_FUNCTION(sqrt)
GALERKIT_FUNCTION(exp)
GALERKIT_FUNCTION(log)
GALERKIT_FUNCTION(sin)
GALERKIT_FUNCTION(cos)
GALERKIT_FUNCTION(tan)
GALERKIT_FUNCTION(asin)
GALERKIT_FUNCTION(acos)
GALERKIT_FUNCTION(atan)
GALERKIT_FUNCTION(sinh)
GALERKIT_FUNCTION(cosh)
GALERKIT_FUNCTION(tanh)
#undef GALERKIT_FUNCTION

inline Number pow(const Number &a, double exponent) { return Number(Sacado::Fad::Exp::pow(a.fad, exponent)); }
inline Number max(const Number &a, const Number &b) { return a < b ? b : a; }
inline Number min(const Number &a, const Number &b) { return b < a ? b : a; }

} // namespace galerkit

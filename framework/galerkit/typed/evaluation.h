// Carries out the operators of a typed formula.
// Vectors become their components, and complex numbers their two parts.
#pragma once

#include <galerkit/typed/complex_functions.h>
#include <galerkit/typed/language.h>

namespace galerkit {

/// A complex field u has the parts u_real and u_imag.
Names parts_of_field(const std::string &field, bool is_complex);

class Evaluator {
public:
  explicit Evaluator(size_t of_mesh, Names complex = {})
      : dimension(of_mesh), complex_fields(std::move(complex)) {}

  /// Each derivative in space of more than a single variable stays whole, and so does dt of what is not
  /// linear or holds t. Throws an InputError for the formula's key.
  Complex as_typed(const Formula &tree) const;
  /// That, with_fluxes_kept().
  Complex keeping_divergences(const Formula &tree) const;
  /// With every derivative taken.
  Complex operator()(const Formula &tree) const;
  /// The same for a formula that must be real.
  Formula real(const Formula &tree) const;

  size_t dimension;
  Names complex_fields;

private:
  struct Value {
    std::vector<Complex> components;
    bool is_vector = false;
  };
  Complex of_variable(Expression part) const;
  Value of_operator(const std::string &name, const std::vector<Value> &of) const;
  Value of_part(Expression part, const std::vector<Value> &of) const;
};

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

// What the variables of an expression stand for. Plugins make variables by name, so the name must tell. It is
// read once, here, when the variable is made. All other code asks for the role.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

/// For a variable of that name. Only constant_symbol() makes a constant.
SymbolRole role_by_name(const std::string &name);

/// The name of the function that has a role for a field, such as its test function.
std::string function_in_role(SymbolRole role, const std::string &field);
/// The inverse, for a function or a normal derivative.
std::string field_behind(const std::string &function);
inline std::string test_name(const std::string &field) { return function_in_role(SymbolRole::test, field); }
inline std::string old_name(const std::string &field) { return function_in_role(SymbolRole::old, field); }
inline std::string next_name(const std::string &field) { return function_in_role(SymbolRole::next, field); }

/// A component of the outward unit normal, in a boundary integral.
Expression normal(size_t axis);
/// u_n, the derivative along the outward normal.
inline Expression normal_derivative(const std::string &field) {
  return variable(function_in_role(SymbolRole::normal_derivative, field));
}

/// The variables of f that have the role.
Expressions symbols_in(Expression f, SymbolRole role);
inline bool has_symbol(Expression f, SymbolRole role) { return !symbols_in(f, role).empty(); }
/// Whether f has a meaning only on the boundary.
inline bool needs_normal(Expression f) {
  return has_symbol(f, SymbolRole::normal) || has_symbol(f, SymbolRole::normal_derivative);
}

/// A number that is not folded into the formulas that use it. So they have a derivative by it, and every
/// Program follows set_constant() without being compiled again. Each call gives another symbol.
Expression constant_symbol(const std::string &name, double value);
void set_constant(Expression symbol, double value);
/// As the user calls it.
std::string name_of_constant(Expression symbol);
inline bool has_constant_symbol(Expression f) { return has_symbol(f, SymbolRole::constant); }
/// With each such symbol replaced by its value now.
Expression with_constants_folded(Expression f);

/// By their names in Constants.
using ConstantSymbols = std::map<std::string, Expression>;

/// An unknown number, or its derivative of that order in time. It is no JetVariable, so all that analyses an
/// equation takes it for a coefficient.
Expression scalar_symbol(const std::string &name, size_t order = 0);
inline bool has_scalar(Expression f) { return has_symbol(f, SymbolRole::scalar); }
/// In a discrete system a scalar is a field of its name. These give its variable there.
Expression scalar_as_field(Expression symbol);
Expression with_scalars_as_fields(Expression f);

} // namespace galerkit

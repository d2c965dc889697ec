// Complex numbers as two real expressions.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

struct Complex {
  Expression real, imaginary = 0;
};

bool is_real(const Complex &z);
Complex operator+(const Complex &a, const Complex &b);
Complex operator*(const Complex &a, const Complex &b);
Complex operator-(const Complex &a, const Complex &b);
Complex operator/(const Complex &a, const Complex &b);
Expression squared_modulus(const std::vector<Complex> &components);

/// The operation of a node on other arguments. Throws an InputError if it has no meaning for complex ones.
Complex complex_operation(const Node &node, const std::vector<Complex> &arguments);

} // namespace galerkit

#include <galerkit/typed/complex_functions.h>

#include <galerkit/base/errors.h>
#include <galerkit/formula/functions.h>
#include <galerkit/formula/notation.h>

#include <algorithm>

namespace galerkit {
namespace {

Complex exponential(const Complex &z) {
  return {exp(z.real) * cos(z.imaginary), exp(z.real) * sin(z.imaginary)};
}

// On the principal branch.
Complex logarithm(const Complex &z) { return {log(squared_modulus({z})) / 2, atan2(z.imaginary, z.real)}; }

Complex of_function(const std::string &name, const Complex &z) {
  const auto [a, b] = z;
  if (name == "exp")
    return exponential(z);
  if (name == "log" || name == "ln")
    return logarithm(z);
  if (name == "sqrt")
    return exponential(Complex{0.5} * logarithm(z));
  if (name == "sin")
    return {sin(a) * cosh(b), cos(a) * sinh(b)};
  if (name == "cos")
    return {cos(a) * cosh(b), -sin(a) * sinh(b)};
  if (name == "sinh")
    return {sinh(a) * cos(b), cosh(a) * sin(b)};
  if (name == "cosh")
    return {cosh(a) * cos(b), sinh(a) * sin(b)};
  if (name == "tan")
    return of_function("sin", z) / of_function("cos", z);
  if (name == "tanh" || name == "sech")
    return (name == "tanh" ? of_function("sinh", z) : Complex{1}) / of_function("cosh", z);
  throw InputError(name + " takes no complex number; give it real(...), imag(...) or abs(...)");
}

} // namespace

bool is_real(const Complex &z) { return is_zero(z.imaginary); }

Complex operator+(const Complex &a, const Complex &b) { return {a.real + b.real, a.imaginary + b.imaginary}; }

Complex operator*(const Complex &a, const Complex &b) {
  return {a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
}

Complex operator-(const Complex &a, const Complex &b) { return {a.real - b.real, a.imaginary - b.imaginary}; }

Complex operator/(const Complex &a, const Complex &b) {
  if (is_real(b))
    return {a.real / b.real, a.imaginary / b.real};
  const Complex product = a * Complex{b.real, -b.imaginary};
  return {product.real / squared_modulus({b}), product.imaginary / squared_modulus({b})};
}

Expression squared_modulus(const std::vector<Complex> &components) {
  Expression sum = 0;
  for (const auto &[re, im] : components)
    sum += re * re + im * im;
  return sum;
}

Complex complex_operation(const Node &node, const std::vector<Complex> &arguments) {
  if (std::ranges::all_of(arguments, is_real)) {
    Expressions reals(arguments.size());
    std::ranges::transform(arguments, reals.begin(), &Complex::real);
    return {combine(node.operation, reals, node.function)};
  }
  const Complex &a = arguments.front(), &b = arguments.back();
  switch (node.operation) {
  case Operation::add: return a + b;
  case Operation::subtract: return a - b;
  case Operation::multiply: return a * b;
  case Operation::divide: return a / b;
  case Operation::power: return exponential(b * logarithm(a));
  case Operation::call: return of_function(node.function->name, a);
  default:
    if (node.operation != Operation::select || !is_real(a))
      throw InputError("complex numbers have no order; compare real(...), imag(...) or abs(...)");
    return {select(a.real, arguments[1].real, b.real), select(a.real, arguments[1].imaginary, b.imaginary)};
  }
}

} // namespace galerkit

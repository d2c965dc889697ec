#include <galerkit/typed/vector_calculus.h>

#include <galerkit/formula/notation.h>
#include <galerkit/typed/derivatives.h>

#include <algorithm>

namespace galerkit {
namespace {

bool holds_derivative(const Complex &f) {
  return highest_derivative(expanded(f.real) + expanded(f.imaginary)) > 0;
}

Complex slope_of(const Complex &f, size_t axis, bool is_flux) {
  const std::string name = axis == 0 ? "x" : "y";
  return {derivative_along(f.real, name, is_flux), derivative_along(f.imaginary, name, is_flux)};
}

// The weak form shares a bare u_xy between the axes, but here it is known whose flux it is. With a factor it
// stays whole.
Complex flux_slope_of(const Complex &f, size_t axis) {
  const double factor = f.real->arguments.empty() ? 2 : 1;
  return Complex{1 / factor} * slope_of(Complex{factor} * f, axis, true);
}

// One entry of the derivative along a hoop direction.
Complex turning(const Tensor &a, size_t entry, size_t hoop) {
  Complex sum;
  for (size_t k = 0, stride = 1; k < a.rank; ++k, stride *= a.extent)
    if (const size_t index = entry / stride % a.extent; index == 0)
      sum = sum - a.entries[entry + hoop * stride];
    else if (index == hoop)
      sum = sum + a.entries[entry - hoop * stride];
  return sum / Complex{variable("x")};
}

} // namespace

Tensor VectorCalculus::gradient(const Tensor &a) const {
  Tensor result(a.rank + 1, extent());
  for (size_t k = 0; k < result.entries.size(); ++k) {
    const size_t along = k / a.entries.size(), entry = k % a.entries.size();
    result.entries[k] =
        along < dimension ? slope_of(a.entries[entry], along, false) : turning(a, entry, along);
  }
  return result;
}

Tensor VectorCalculus::divergence(const Tensor &a) const {
  Tensor result(a.rank - 1, extent());
  const size_t columns = result.entries.size();
  for (size_t column = 0; column < columns; ++column) {
    bool is_flux = false;
    for (size_t axis = 0; axis < dimension; ++axis)
      is_flux = is_flux || holds_derivative(a.entries[axis * columns + column]);
    Complex &sum = result.entries[column];
    for (size_t along = 0; along < extent(); ++along) {
      const size_t entry = along * columns + column;
      sum = sum + (along >= dimension      ? turning(a, entry, along)
                   : is_flux && a.rank > 1 ? flux_slope_of(a.entries[entry], along)
                                           : slope_of(a.entries[entry], along, is_flux));
    }
  }
  return result;
}

// curl(a) = div(W), where W_ij = -epsilon_ijk a_k.
Tensor VectorCalculus::curl(const Tensor &a) const {
  std::array<Complex, 3> given{};
  std::ranges::copy(a.entries, given.begin() + (a.rank == 0 ? 2 : 0));
  Tensor skew(2, 3);
  for (size_t k = 0; k < 3; ++k) {
    const size_t i = (k + 1) % 3, j = (k + 2) % 3;
    skew.entries[3 * i + j] = Complex() - given[k];
    skew.entries[3 * j + i] = given[k];
  }
  Tensor result(1, extent());
  const auto entry = [&](size_t j) {
    const bool is_flux = holds_derivative(skew(0, j)) || holds_derivative(skew(1, j));
    Complex sum = hoops == 0 ? Complex() : turning(skew, 6 + j, 2);
    for (const size_t axis : {0, 1})
      sum = sum + (is_flux ? flux_slope_of(skew(axis, j), axis) : slope_of(skew(axis, j), axis, false));
    return sum;
  };
  if (a.rank == 1 && Tensor(given[2]).is_plain_zero())
    return entry(2);
  for (size_t j = 0; j < extent(); ++j)
    result.entries[j] = entry(j);
  return result;
}

} // namespace galerkit

#include <galerkit/typed/tensor.h>

#include <galerkit/base/errors.h>
#include <galerkit/formula/calculus.h>

#include <algorithm>

namespace galerkit {
namespace {

size_t entry_count(size_t rank, size_t extent) {
  return rank == 0 ? 1 : extent * entry_count(rank - 1, extent);
}

// With the sign that it has in the determinant.
Complex cofactor_of(const Tensor &a, size_t row, size_t column) {
  Tensor rest(2, a.extent - 1);
  for (size_t k = 0, kept = 0; k < a.entries.size(); ++k)
    if (k / a.extent != row && k % a.extent != column)
      rest.entries[kept++] = a.entries[k];
  return Complex{(row + column) % 2 == 0 ? 1 : -1} * determinant_of(rest);
}

} // namespace

Tensor::Tensor(size_t of_rank, size_t of_extent)
    : rank(of_rank), extent(of_extent), entries(entry_count(rank, extent)) {}

bool Tensor::is_plain_zero() const {
  return rank == 0 && entries[0].real.constant() == 0.0 && entries[0].imaginary.constant() == 0.0;
}

std::string Tensor::kind() const {
  return rank == 0   ? "a number"
         : rank == 1 ? "a vector"
         : rank == 2 ? "a matrix"
                     : "a tensor of rank " + std::to_string(rank);
}

Tensor Tensor::mapped(const std::function<Complex(const Complex &)> &function) const {
  Tensor result = *this;
  std::ranges::transform(entries, result.entries.begin(), function);
  return result;
}

Tensor contracted(const Tensor &a, const Tensor &b, size_t count) {
  Tensor result(a.rank + b.rank - 2 * count, a.extent);
  const size_t summed = entry_count(count, a.extent), columns = b.entries.size() / summed;
  for (size_t k = 0; k < result.entries.size(); ++k)
    for (size_t j = 0; j < summed; ++j)
      result.entries[k] =
          result.entries[k] + a.entries[k / columns * summed + j] * b.entries[j * columns + k % columns];
  return result;
}

Tensor outer_product(const Tensor &a, const Tensor &b) { return contracted(a, b, 0); }

Tensor identity_matrix(size_t extent) {
  Tensor result(2, extent);
  for (size_t k = 0; k < extent; ++k)
    result.entries[k * extent + k] = {1};
  return result;
}

Tensor transposed(const Tensor &a) {
  Tensor result = a;
  for (size_t k = 0; k < a.entries.size(); ++k)
    result.entries[k] = a(k % a.extent, k / a.extent);
  return result;
}

Complex trace_of(const Tensor &a) { return contracted(a, identity_matrix(a.extent), 2).entries[0]; }

Complex determinant_of(const Tensor &a) {
  Complex sum{a.extent == 0 ? 1 : 0};
  for (size_t column = 0; column < a.extent; ++column)
    sum = sum + a(0, column) * cofactor_of(a, 0, column);
  return sum;
}

Tensor inverse_of(const Tensor &a) {
  const Complex whole = determinant_of(a);
  if (is_zero(whole.real) && is_zero(whole.imaginary))
    throw InputError(a.extent > 2
                         ? "the matrix has no inverse; give all its entries, those of the hoop direction too"
                         : "the matrix has no inverse");
  Tensor result = a;
  for (size_t k = 0; k < a.entries.size(); ++k)
    result.entries[k] = cofactor_of(a, k % a.extent, k / a.extent) / whole;
  return result;
}

} // namespace galerkit

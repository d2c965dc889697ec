// The equations are matched to the fields so that the product of their blocks is largest, and the dual
// variables of that matching are the units (Olschowka and Neumaier,
// "A new pivoting strategy for Gaussian elimination").
#include <galerkit/sparse/field_units.h>

#include <algorithm>
#include <cmath>

#include <galerkit/dense/assignment.h>

namespace galerkit {

Vector units_for_pivoting(const BlockMatrix &matrix) {
  constexpr double widest_shift = 600; // So that no entry underflows.
  const size_t n = matrix.fields();
  std::vector<Vector> exponents(n, Vector(n));
  for (size_t k = 0; k < n * n; ++k) {
    const double size = max_norm(matrix.block(k / n, k % n));
    exponents[k / n][k % n] = std::isnormal(size) ? std::ilogb(size) : -infinity;
  }
  Vector units(n, 1);
  if (const auto matching = best_assignment(exponents))
    std::ranges::transform(matching->shifts, units.begin(),
                           [&](double shift) { return std::exp2(std::max(shift, -widest_shift)); });
  return units;
}

} // namespace galerkit

// The equations are matched to the fields so that the product of their blocks is largest, and the dual
// variables of that matching are the units (Olschowka and Neumaier,
// "A new pivoting strategy for Gaussian elimination").
#include <galerkit/sparse/field_units.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The Hungarian method, on the binary exponents of the blocks.
class Matching {
public:
  explicit Matching(const BlockMatrix &matrix) : n(matrix.fields()), exponents(n, Vector(n)), owners(n, n) {
    for (size_t k = 0; k < n * n; ++k) {
      const double size = max_norm(matrix.block(k / n, k % n));
      exponents[k / n][k % n] = std::isnormal(size) ? std::ilogb(size) : -infinity;
    }
  }

  /// False if the equations cannot all have a field.
  bool add(size_t equation) {
    for (;;) {
      is_contested.assign(n, false);
      double least_gap = infinity;
      rivals.clear();
      if (finds_field(equation))
        return true;
      for (const size_t rival : rivals)
        for (size_t field = 0; field < n; ++field)
          least_gap = is_contested[field] ? least_gap : std::min(least_gap, gap(rival, field));
      if (!std::isfinite(least_gap))
        return false;
      for (size_t field = 0; field < n; ++field)
        shifts[field] -= is_contested[field] ? least_gap : 0;
    }
  }

  size_t n;
  Vector shifts = Vector(n);

private:
  // How far a block is below the largest one of its equation.
  double gap(size_t equation, size_t field) const {
    double largest = -infinity;
    for (size_t other = 0; other < n; ++other)
      largest = std::max(largest, exponents[equation][other] + shifts[other]);
    return largest - exponents[equation][field] - shifts[field];
  }

  // Among its largest blocks, if need be by moving an owner on to another of its own.
  bool finds_field(size_t equation) {
    rivals.push_back(equation);
    for (size_t field = 0; field < n; ++field) {
      if (is_contested[field] || gap(equation, field) != 0)
        continue;
      is_contested[field] = true;
      if (owners[field] == n || finds_field(owners[field])) {
        owners[field] = equation;
        return true;
      }
    }
    return false;
  }

  std::vector<Vector> exponents;
  std::vector<size_t> owners, rivals; // Equations. A field without an owner has n.
  std::vector<bool> is_contested;
};

} // namespace

Vector units_for_pivoting(const BlockMatrix &matrix) {
  constexpr double widest_shift = 600; // So that no entry underflows.
  Matching matching(matrix);
  Vector units(matrix.fields(), 1);
  for (size_t equation = 0; equation < matrix.fields(); ++equation)
    if (!matching.add(equation))
      return units;
  std::ranges::transform(matching.shifts, units.begin(),
                         [&](double shift) { return std::exp2(std::max(shift, -widest_shift)); });
  return units;
}

} // namespace galerkit

// The structure that the fast paths rest on: G = potential(u, x, y) + kappa |grad u|^2/2. A potential that
// is a polynomial in u alone is evaluated by compiled loops, several times faster than as a formula.
#pragma once

#include <galerkit/assembly/linear_line.h>
#include <galerkit/energy/model.h>

namespace galerkit {

/// In powers of u - centre. With the centre among the values of u, the expansion loses no digits.
struct Polynomial {
  static constexpr size_t most_degree = 8;
  size_t degree = 0;
  double centre = 0;
  std::array<double, most_degree + 1> coefficients{};

  void values(size_t count, const double *u, double *results) const;
  void divided_differences(size_t count, const double *u, const double *old, double *results) const;
};

struct SeparableEnergy {
  /// Nothing if the model is complex, its mobility varies, or its energy has another form.
  static std::optional<SeparableEnergy> of(const EnergyModel &model, size_t dimension, double typical_u);

  Expression potential;
  double kappa = 0;
  std::optional<Polynomial> polynomial;
};

/// For linear_line.h: the cell residuals of Scheme 2 or 3 with s = 1 and no source, and the cell integrals
/// of the energy and the mass. Both need a polynomial.
CellKernel line_residual_kernel(const EnergyModel &model, const SeparableEnergy &energy, const Space &space);
CellKernel line_integral_kernel(const SeparableEnergy &energy, const Space &space);

} // namespace galerkit

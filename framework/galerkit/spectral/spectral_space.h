// The trial and test polynomials for an equation of one order on an interval, with zero boundary values.
// Order 2m has m conditions at each end, and is tested with the same space. Order 2m + 1 has one more
// at one end, and is tested with the mirrored space (dual-Petrov-Galerkin). Both bases are scaled alike,
// so that the matrix of the highest derivative on [-1, 1] is plus or minus the identity.
//
// Inner products are those of [-1, 1]; derivatives are with respect to the interval's own x.
#pragma once

#include <galerkit/dense/band_matrix.h>
#include <galerkit/spectral/jacobi.h>

namespace galerkit {

class SpectralSpace {
public:
  enum class End { left, right };

  SpectralSpace(const Point &interval, size_t polynomial_degree, size_t equation_order, End extra_condition);

  size_t size() const { return scales.size(); }
  size_t conditions(End end) const { return static_cast<size_t>(end == End::left ? -trial.l : -trial.k); }
  Points points_at(ConstView reference) const;
  /// d/dx is this times the derivative on [-1, 1].
  double stretch() const { return 2 / region.length(0); }

  /// (the derivative of that order of trial function j, test function i), from the recurrences.
  BandMatrix matrix(size_t derivative) const;

  /// The Legendre series of a combination of the trial functions, or of a derivative up to order m.
  Vector series(ConstView coefficients, size_t derivative = 0) const;
  /// (that derivative of a Legendre series, each test function), for an order up to m.
  Vector tested(ConstView legendre_series, size_t derivative = 0) const;

  /// The integral over the interval of the square of a Legendre series.
  double integral_of_square(ConstView legendre_series) const;

  /// Any derivative of a combination of the trial functions, at points of [-1, 1].
  Vector values(ConstView coefficients, ConstView reference, size_t derivative) const;
  /// The sums over points of [-1, 1] of the weights times each test function.
  Vector tested_at(ConstView weights, ConstView reference) const;

  const Region region;
  const size_t degree, order;
  const Jacobi trial, test;

private:
  // [derivative][j][i]: the coefficient of L_(i + derivative + j) in that derivative of function i.
  using Forms = std::vector<std::vector<Vector>>;
  Forms legendre_forms(const Jacobi &family) const;
  double leading_entry(size_t n) const;

  Vector scales, legendre_norms;
  Forms trial_forms, test_forms;
};

} // namespace galerkit

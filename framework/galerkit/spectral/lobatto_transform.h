// Between the Legendre series of a polynomial and its values at the Gauss-Lobatto nodes.
#pragma once

#include <galerkit/spectral/gauss_rules.h>

#include <boost/align/aligned_allocator.hpp>

namespace galerkit {

using AlignedVector = std::vector<double, boost::alignment::aligned_allocator<double, 64>>;

class LobattoTransform {
public:
  explicit LobattoTransform(size_t polynomial_degree);

  Vector to_values(ConstView series) const;
  /// The series of the interpolant I_N.
  Vector to_series(ConstView values) const;

  const size_t degree;
  const GaussRule rule;

private:
  // L_n at the left half of the nodes: parity gives the other half, and the table stays in the cache.
  // It is empty at high degree, where the recurrence is run instead.
  AlignedVector table;
  size_t row = 0;
};

/// The last coefficients of a series beside its largest: small if the degree resolves the function.
double tail_of(ConstView series);

} // namespace galerkit

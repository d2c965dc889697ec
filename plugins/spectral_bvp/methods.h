// The two ways to solve a_0 u + a_1 u' + ... + a_n u^(n) = f with zero boundary values.
#pragma once

#include <galerkit/dense/dense_matrix.h>
#include <galerkit/formula/formula.h>
#include <galerkit/spectral/gauss_rules.h>
#include <galerkit/spectral/spectral_space.h>

namespace galerkit::spectral_bvp {

/// Given how much a solve magnifies its data: throws a ComputationError if the problem is singular, and warns
/// if it is nearly so.
void require_moderate(double growth);

/// (L u, v) on a spectral space: sections 2 and 3. The coefficient a_n must be constant.
class Galerkin {
public:
  Galerkin(const SpectralSpace &on_space, const Formulas &a);

  /// Turns the tested source into the coefficients of u. Gives the Krylov iterations, 0 if none is needed.
  size_t solve(View values) const;
  /// Throws a ComputationError if the problem is singular, and warns if it is nearly so.
  void check_solvable() const;
  DenseMatrix matrix() const;
  double condition_number() const;

private:
  void apply(View coefficients) const;

  const SpectralSpace &space;
  // Each varying coefficient is split into its mean, which goes into the band matrix, and the rest.
  BandMatrix band, factors;
  GaussRule rule;
  std::vector<std::pair<size_t, Vector>> weighted_rests;
  Vector row_sizes;
};

/// L u = f at the interior nodes of the generalized Gauss-Lobatto rule: section 4.
class Collocation {
public:
  Collocation(const SpectralSpace &on_space, const Formulas &a);
  Vector right_side(const Formula &f) const;
  Vector solve(const Formula &f) const;
  const DenseMatrix &matrix() const { return images; }
  /// Of the matrix (27), which acts on nodal values.
  double condition_number() const;

private:
  const SpectralSpace &space;
  Vector nodes;
  DenseMatrix values, images; // Each trial function at the nodes, and L applied to it.
};

} // namespace galerkit::spectral_bvp

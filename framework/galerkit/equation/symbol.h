// The symbol of a system: linearize it, freeze the factors, and put in u = exp(lambda t + kappa . x). There
// is such a solution where a determinant vanishes, which is a polynomial in lambda and kappa. Its roots tell
// whether the problem is well posed, and how many conditions each end of a line takes.
#pragma once

#include <galerkit/equation/determinant.h>
#include <galerkit/equation/structure.h>

namespace galerkit {

class Symbol {
public:
  /// All derivatives in the equations must have been taken.
  Symbol(const Expressions &equations, const Names &fields, size_t of_mesh);

  struct Term {
    size_t equation, field;
    JetVariable derivative;
    Expression factor;
  };
  /// Each function below takes a value for the factor of each.
  std::vector<Term> terms;

  /// A term of a part of the system in which short waves grow at a rate that is a fixed share of abs(lambda).
  /// No lower term and no variation of the factors can mend that.
  const Term *growing_at_leading_order(ConstView factors) const;
  /// Whether there is any growth without bound, from the given wave number on. That proves the problem ill
  /// posed only if the factors are constant and the axis is periodic.
  bool grows_without_bound(ConstView factors, size_t axis, double wave_number) const;
  /// Without time, in 2D: a term of a part of order 2 or more in each field that has real characteristics.
  const Term *hyperbolic(ConstView factors) const;
  /// For each term, whether it can change the answer of the first, or without time of the third.
  std::vector<bool> leading_terms(bool is_in_time) const;

  /// On a line: the solutions that decay to the right, and to the left, ever faster as lambda grows. Each
  /// needs a condition at the end where it starts. The other conditions may stand at either end.
  std::array<size_t, 2> boundary_layers(ConstView factors, const Point &direction = {1, 0}) const;
  /// Whether the highest derivatives cancel between the equations, so that the order is less than it seems.
  bool has_hidden_cancellation() const;

  const Structure structure;

private:
  using Block = std::vector<size_t>;
  /// In lambda and kappa, for waves along a direction.
  Bivariate in_time(const Block &block, ConstView factors, const Point &direction) const;
  /// Of the leading terms, in the two components of kappa.
  Bivariate in_plane(const Block &block, ConstView factors) const;
  /// Of the terms for which `entry` gives powers and a factor other than 0.
  Bivariate determinant_of(const Block &block, const std::function<Monomial(size_t term)> &entry) const;
  std::vector<Point> directions() const;
  Vector generic_factors() const;
  const Term *highest_in(const Block &block) const;

  size_t dimension;
  std::vector<Block> blocks, leading_blocks;
};

} // namespace galerkit

// Writes a formula as a sum of Fourier multipliers, each applied to a field or to a pointwise product.
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/formula/jets.h>
#include <galerkit/fourier/spectrum.h>

namespace galerkit {

struct Multiplier {
  size_t x = 0, y = 0, hilberts = 0; ///< How often it differentiates along each axis, and takes hilbert.
  double power = 0;                  ///< Of -laplace.
  bool takes_mean = false;

  Amplitude operator()(const Point &k) const;
  bool operator==(const Multiplier &) const = default;
};

struct SplitTerm {
  /// The field or its rate, if `of` is one.
  std::optional<JetVariable> field() const;

  double factor;
  Multiplier by;
  /// A field, or anything else that must be worked out point by point. Here that is called a product.
  Expression of;
};
using SplitTerms = std::vector<SplitTerm>;

/// All that is linear with a constant factor gets a term of its own. Products with one multiplier are summed.
/// `measure` is that of the domain.
SplitTerms split_terms(Expression f, const Equation &equation, double measure);

/// A formula with a variable for each part that must come from a spectrum: derivatives of fields, derivatives
/// that were left whole, nonlocal terms and integrals.
Outline pointwise_outline(Expression f);

} // namespace galerkit

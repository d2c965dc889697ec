// Polynomials in one variable, by their coefficients from the constant one up.
#pragma once

#include <galerkit/base/numerics.h>

#include <complex>

namespace galerkit {

/// The range of long double holds a product of many coefficients in any units.
using WideComplex = std::complex<long double>;
using Polynomial = std::vector<WideComplex>;

/// Those that are not 0, as eigenvalues of the companion matrix. One that LAPACK misses is left out.
std::vector<WideComplex> roots_of(Polynomial p);

/// Whether round-off in the coefficients explains p(z). That takes in the wide scatter of a multiple root.
bool may_vanish_at(const Polynomial &p, WideComplex z);

} // namespace galerkit

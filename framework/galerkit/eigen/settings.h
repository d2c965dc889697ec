// The keys of the question `eigenvalues`.
#pragma once

#include <galerkit/plugin/parameters.h>

#include <complex>

namespace galerkit {

struct EigenvalueSettings {
  void declare(Parameters &parameters);

  std::string name; ///< Empty for the stability of the steady state.
  size_t count = 0;
  std::complex<double> near;
};

} // namespace galerkit

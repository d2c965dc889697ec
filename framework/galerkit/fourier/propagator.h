// The functions phi_k(z) = sum of z^j/(j + k)! of the matrix z = step L, in every mode. phi_0 is the
// exponential.
#pragma once

#include <galerkit/fourier/mode_equations.h>

namespace galerkit {

/// A square matrix in each of some modes. An entry that is always 0 is empty.
struct ModeMatrices {
  const Spectrum &operator()(size_t row, size_t column) const { return entries[row * size + column]; }
  size_t size = 0;
  Spectra entries{};
  std::vector<bool> is_filled{}; ///< In a Propagator, since a rank may have no modes.
};

class Propagator {
public:
  /// Takes the rows of L, with the two further modes of a SourceSum.
  Propagator(const std::vector<SourceSum> &L, size_t modes, double step);

  std::array<ModeMatrices, 4> whole; ///< phi_0 to phi_3.
  std::array<ModeMatrices, 3> half;  ///< Of half the step.
};

/// Whether the shortest waves grow ever faster, so that the problem is ill posed.
bool grows_without_bound(const std::vector<SourceSum> &L, size_t modes);

} // namespace galerkit

// The Fourier coefficients of a real function, and passes over them.
#pragma once

#include <galerkit/base/numerics.h>

#include <complex>
#include <map>

namespace galerkit {

using Amplitude = std::complex<double>;
using Spectrum = std::vector<Amplitude>;
using Spectra = std::vector<Spectrum>;

/// The real and imaginary parts in turn.
inline View parts_of(std::span<Amplitude> values) {
  return {reinterpret_cast<double *>(values.data()), 2 * values.size()};
}
inline ConstView parts_in(std::span<const Amplitude> values) {
  return {reinterpret_cast<const double *>(values.data()), 2 * values.size()};
}

/// target += a * b, mode by mode.
void add_product(std::span<Amplitude> target, const Amplitude *a, const Amplitude *b);

/// A sum of sources, each with a factor in every mode. Most factors are real or imaginary, and passes over
/// them are bound by memory, so only the parts that are not 0 are kept.
class PackedSum {
public:
  PackedSum() = default;
  /// By the number of their source.
  explicit PackedSum(const std::map<size_t, Spectrum> &factors);

  /// Writes its modes from `first` on.
  void evaluate(std::span<Amplitude> modes, size_t first, const Spectra &sources) const;
  /// On this rank.
  double largest_factor_of(size_t source) const;
  bool needs_source_from(size_t source) const { return !terms.empty() && terms.back().source >= source; }

private:
  struct Term {
    size_t source;
    bool is_imaginary;
    Vector factors;
  };
  std::vector<Term> terms;
};

} // namespace galerkit

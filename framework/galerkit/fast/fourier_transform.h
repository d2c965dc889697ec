// The discrete Fourier transform w_k = sum_j z_j exp(-2 pi i j k / n), by FFTW.
#pragma once

#include <galerkit/base/numerics.h>

#include <memory>

namespace galerkit {

class FourierTransform {
public:
  explicit FourierTransform(size_t length);

  /// Real and imaginary parts alternate. `z` is overwritten, and `w` may grow. Threads may call it side by
  /// side.
  void operator()(Vector &z, Vector &w) const;

private:
  void transform_prime_factor(Vector &z, Vector &work) const;

  size_t prime, rest; // The length is their product. `prime` is 1 if FFTW does all the work.
  Vector cosines, sines, twiddles;
  std::shared_ptr<void> plan;
};

} // namespace galerkit

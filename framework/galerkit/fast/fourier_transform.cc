// FFTW has no SIMD code for a prime factor above 13, and a grid of 632 = 8 x 79 cells took three times as
// long as one of 630. So such a factor p of n = p m is split off. With j = m a + b, k = c + p d and e(x) =
// exp(-2 pi i x),
//
//   w_k = sum_b e(b d / m) e(b c / n) sum_a e(a c / p) z_j,
//
// where the inner sum is a product of matrices, and the outer one is left to FFTW.
#include <galerkit/fast/fourier_transform.h>

#include <galerkit/algebra/contraction.h>

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

// For larger ones FFTW turns to Rader's algorithm, which beats a matrix.
size_t awkward_prime(size_t length) {
  size_t largest = 1;
  for (size_t factor = 2; factor < 173; ++factor)
    for (; length % factor == 0; length /= factor)
      largest = factor;
  return largest > 13 ? largest : 1;
}

double angle(size_t turns, size_t of) { return 2 * std::numbers::pi * to_real(turns % of) / to_real(of); }

fftw_complex *as_complex(Vector &values) { return reinterpret_cast<fftw_complex *>(values.data()); }

// out = (even + sign i odd) twiddles
GALERKIT_VECTORIZED void join_halves(const double *even, double sign, const double *odd,
                                     const double *twiddles, View out) {
#pragma omp simd
  for (size_t i = 0; i < out.size(); i += 2) {
    const double real = even[i] - sign * odd[i + 1], imaginary = even[i + 1] + sign * odd[i];
    out[i] = real * twiddles[i] - imaginary * twiddles[i + 1];
    out[i + 1] = real * twiddles[i + 1] + imaginary * twiddles[i];
  }
}

} // namespace

FourierTransform::FourierTransform(size_t length) : prime(awkward_prime(length)), rest(length / prime) {
  for (size_t c = 0; 2 * c < prime; ++c)
    for (size_t a = 0; 2 * a < prime; ++a) {
      cosines.push_back(std::cos(angle(a * c, prime)));
      sines.push_back(std::sin(angle(a * c, prime)));
    }
  for (size_t j = 0; j < length; ++j) {
    const double turned = angle(j / rest * (j % rest), length);
    twiddles.insert(twiddles.end(), {std::cos(turned), -std::sin(turned)});
  }
  Vector in(2 * length), out(2 * length);
  const int m = static_cast<int>(rest), p = static_cast<int>(prime);
  // A measured plan would differ from run to run, and the last digits with it.
  plan = {fftw_plan_many_dft(1, &m, p, as_complex(in), nullptr, 1, m, as_complex(out), nullptr, p, 1,
                             FFTW_FORWARD, FFTW_ESTIMATE),
          fftw_destroy_plan};
}

// The terms a and p - a share their cosine and, but for the sign, their sine. So do the results c and p - c.
void FourierTransform::transform_prime_factor(Vector &z, Vector &work) const {
  const size_t row = 2 * rest, width = (row + contraction_lanes - 1) / contraction_lanes * contraction_lanes;
  const size_t half = (prime / 2 + 1) * width;
  work.resize(4 * half);
  const View sums(&work[0], half), differences(&work[half], half), even(&work[2 * half], half),
      odd(&work[3 * half], half);
  std::copy_n(z.begin(), row, sums.begin());
  std::fill_n(differences.begin(), row, 0);
  for (size_t a = 1; 2 * a < prime; ++a)
    for (size_t i = 0; i < row; ++i) {
      sums[a * width + i] = z[a * row + i] + z[(prime - a) * row + i];
      differences[a * width + i] = z[a * row + i] - z[(prime - a) * row + i];
    }
  contract(cosines, sums, even, width, false);
  contract(sines, differences, odd, width, false);
  for (size_t c = 0; c < prime; ++c) {
    const size_t from = std::min(c, prime - c) * width;
    join_halves(&even[from], 2 * c < prime ? -1 : 1, &odd[from], &twiddles[c * row], {&z[c * row], row});
  }
}

void FourierTransform::operator()(Vector &z, Vector &w) const {
  if (prime > 1)
    transform_prime_factor(z, w);
  fftw_execute_dft(static_cast<fftw_plan>(plan.get()), as_complex(z), as_complex(w));
}

} // namespace galerkit

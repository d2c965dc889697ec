#include <galerkit/base/parallel.h>
#include <galerkit/fourier/spectrum.h>

#include <algorithm>

namespace galerkit {
namespace {

template <bool IsImaginary, bool Adds>
void multiply_modes(View target, const double *factors, const double *source) {
#pragma omp simd
  for (size_t m = 0; m < target.size() / 2; ++m) {
    const double real = factors[m] * (IsImaginary ? -source[2 * m + 1] : source[2 * m]),
                 imaginary = factors[m] * source[IsImaginary ? 2 * m : 2 * m + 1];
    target[2 * m] = Adds ? target[2 * m] + real : real;
    target[2 * m + 1] = Adds ? target[2 * m + 1] + imaginary : imaginary;
  }
}

} // namespace

// By parts, since the product of std::complex looks for infinities and so does not vectorize.
GALERKIT_VECTORIZED void add_product(std::span<Amplitude> target, const Amplitude *a, const Amplitude *b) {
  double *sum = parts_of(target).data();
  const double *p = parts_in({a, target.size()}).data(), *q = parts_in({b, target.size()}).data();
#pragma omp simd
  for (size_t m = 0; m < target.size(); ++m) {
    const double real = p[2 * m] * q[2 * m] - p[2 * m + 1] * q[2 * m + 1],
                 imaginary = p[2 * m] * q[2 * m + 1] + p[2 * m + 1] * q[2 * m];
    sum[2 * m] += real;
    sum[2 * m + 1] += imaginary;
  }
}

PackedSum::PackedSum(const std::map<size_t, Spectrum> &factors) {
  for (const auto &[source, factor] : factors)
    for (const bool is_imaginary : {false, true}) {
      Vector part(factor.size());
      for (size_t m = 0; m < part.size(); ++m)
        part[m] = is_imaginary ? factor[m].imag() : factor[m].real();
      if (parallel::any(max_norm(part) > 0))
        terms.push_back({source, is_imaginary, std::move(part)});
    }
}

double PackedSum::largest_factor_of(size_t source) const {
  double largest = 0;
  for (const Term &term : terms) // The last two are those of a SourceSum's far modes.
    if (term.source == source)
      largest = std::max(largest, max_norm(ConstView(term.factors).first(term.factors.size() - 2)));
  return largest;
}

GALERKIT_VECTORIZED void PackedSum::evaluate(std::span<Amplitude> modes, size_t first,
                                             const Spectra &sources) const {
  const View target = parts_of(modes);
  if (terms.empty())
    std::ranges::fill(target, 0);
  for (size_t k = 0; k < terms.size(); ++k) {
    const double *factors = terms[k].factors.data() + first,
                 *source = parts_in(sources[terms[k].source]).data() + 2 * first;
    if (k == 0)
      terms[k].is_imaginary ? multiply_modes<true, false>(target, factors, source)
                            : multiply_modes<false, false>(target, factors, source);
    else
      terms[k].is_imaginary ? multiply_modes<true, true>(target, factors, source)
                            : multiply_modes<false, true>(target, factors, source);
  }
}

} // namespace galerkit

// Good's prime factor algorithm, on real data. Let the period be p m, with no common divisor. Each j is then
// m a + p b for one pair (a, b), and with c = k mod p and d = k mod m the angle 2 pi j k / (p m) is the sum
// of alpha = 2 pi a c / p and beta = 2 pi b d / m. Since
//
//   (cos + sin)(alpha + beta) = cos cos - sin sin + sin cos + cos sin,
//
// the table z(a, b) splits into four parts by its parity in a and in b. Each is a quarter of the table, and
// is multiplied by a small matrix from either side. A mirrored line has only the first two parts.
//
// This takes more arithmetic than FFTW, but all of it is vectorized across the lines, for any prime.
#include <galerkit/fast/grid/line_transform.h>

#include <galerkit/dense/contraction.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace galerkit {
namespace {

constexpr size_t lanes = contraction_lanes;

// For a and c up to half of the factor: cos(alpha) and sin(alpha), halved where a and -a are the same.
struct HalfMatrices {
  explicit HalfMatrices(size_t of_factor) : factor(of_factor), size(factor / 2 + 1) {
    for (size_t c = 0; c < size; ++c)
      for (size_t a = 0; a < size; ++a) {
        const double alpha = 2 * std::numbers::pi * to_real(a * c % factor) / to_real(factor);
        by_parity[0].push_back(std::cos(alpha) / (2 * a % factor == 0 ? 2 : 1));
        by_parity[1].push_back(2 * a * c % factor == 0 ? 0 : std::sin(alpha));
      }
  }
  size_t factor, size;
  std::array<Vector, 2> by_parity;
};

// Whether each part is odd in a, and in b.
constexpr std::array<std::array<size_t, 2>, 4> parities{{{0, 0}, {1, 1}, {1, 0}, {0, 1}}};

// Two tables of `lanes` lines, side by side in the last index.
GALERKIT_VECTORIZED void copy_lanes(const double *from, std::array<size_t, 2> from_strides, double *to,
                                    std::array<size_t, 2> to_strides, size_t length, size_t lines) {
  if (lines == lanes && from_strides[1] == 1 && to_strides[1] == 1) {
    for (size_t i = 0; i < length; ++i)
      std::copy_n(from + i * from_strides[0], lanes, to + i * to_strides[0]);
    return;
  }
  constexpr size_t tile = 64;
  for (size_t first = 0; first < length; first += tile)
    for (size_t line = 0; line < lines; ++line)
#pragma GCC unroll 8
      for (size_t i = first; i < std::min(length, first + tile); ++i)
        to[i * to_strides[0] + line * to_strides[1]] = from[i * from_strides[0] + line * from_strides[1]];
}

class FactorTransform {
public:
  FactorTransform(size_t p, size_t m, bool is_periodic)
      : left(p), right(m), part_count(is_periodic ? 4 : 2), part_size(left.size * right.size * lanes) {
    const size_t period = p * m;
    const auto node = [&](size_t a, size_t b) {
      const size_t j = (m * a + p * b) % period;
      return lanes * (is_periodic ? j : std::min(j, period - j));
    };
    for (size_t a = 0; a < left.size; ++a)
      for (size_t b = 0; b < right.size; ++b)
        sources.push_back({node(a, b), node(p - a, m - b), node(a, m - b), node(p - a, b)});
    for (size_t k = 0; k < (is_periodic ? period : period / 2 + 1); ++k) {
      const size_t c = k % p, d = k % m;
      targets.push_back({lanes * (std::min(c, p - c) * right.size + std::min(d, m - d)),
                         2 * c < p ? 1.0 : -1.0, 2 * d < m ? 1.0 : -1.0});
    }
  }

  void operator()(const Lines &from, const Lines &to, size_t first, size_t last) const {
    thread_local Vector z, parts, half_done;
    z.resize(targets.size() * lanes);
    parts.resize(part_count * part_size);
    half_done.resize(part_size);
    const size_t row = right.size * lanes;
    for (size_t line = first; line < last; line += lanes) {
      const size_t count = std::min(lanes, last - line);
      copy_lanes(from.data + line * from.line_stride, {from.stride, from.line_stride}, z.data(), {lanes, 1},
                 targets.size(), count);
      split(z.data(), parts.data());
      for (size_t k = 0; k < part_count; ++k) {
        const View part(&parts[k * part_size], part_size);
        contract(left.by_parity[parities[k][0]], part, half_done, row, false);
        for (size_t at = 0; at < part_size; at += row)
          contract(right.by_parity[parities[k][1]], {&half_done[at], row}, part.subspan(at, row), lanes,
                   false);
      }
      join(parts.data(), z.data());
      copy_lanes(z.data(), {lanes, 1}, to.data + line * to.line_stride, {to.stride, to.line_stride},
                 targets.size(), count);
    }
  }

private:
  GALERKIT_VECTORIZED void split(const double *z, double *parts) const {
    for (const auto &source : sources) {
      const double *both_plus = z + source[0], *both_minus = z + source[1], *b_minus = z + source[2],
                   *a_minus = z + source[3];
#pragma omp simd
      for (size_t l = 0; l < lanes; ++l) {
        const double alike = both_plus[l] + both_minus[l], unlike = b_minus[l] + a_minus[l];
        parts[l] = alike + unlike;
        parts[part_size + l] = alike - unlike;
      }
      if (part_count == 4)
#pragma omp simd
        for (size_t l = 0; l < lanes; ++l) {
          const double alike = both_plus[l] - both_minus[l], unlike = b_minus[l] - a_minus[l];
          parts[2 * part_size + l] = alike + unlike;
          parts[3 * part_size + l] = alike - unlike;
        }
      parts += lanes;
    }
  }

  GALERKIT_VECTORIZED void join(const double *parts, double *w) const {
    for (const Target &target : targets) {
      const double *first = parts + target.at, sign_c = target.sign_c, sign_d = target.sign_d;
#pragma omp simd
      for (size_t l = 0; l < lanes; ++l)
        w[l] = first[l] - sign_c * sign_d * first[part_size + l];
      if (part_count == 4)
#pragma omp simd
        for (size_t l = 0; l < lanes; ++l)
          w[l] += sign_c * first[2 * part_size + l] + sign_d * first[3 * part_size + l];
      w += lanes;
    }
  }

  struct Target {
    size_t at;             // Of (|c|, |d|) in a part.
    double sign_c, sign_d; // With c and d taken between minus and plus half their factor.
  };

  HalfMatrices left, right;
  size_t part_count, part_size;
  std::vector<std::array<size_t, 4>> sources; // Where z(a, b), z(-a, -b), z(a, -b) and z(-a, b) are.
  std::vector<Target> targets;
};

// FFTW has no SIMD code for a prime above 13, and is then about three times slower.
bool suits_fftw(size_t period) {
  constexpr size_t largest_quick_prime = 13;
  for (size_t factor = 2; factor <= largest_quick_prime; ++factor)
    while (period % factor == 0)
      period /= factor;
  return period == 1;
}

} // namespace

LineTransform transform_by_factors(size_t period, bool is_periodic) {
  size_t m = 1;
  for (size_t factor = 2; factor * factor < period; ++factor)
    if (period % factor == 0 && std::gcd(factor, period / factor) == 1)
      m = factor;
  const size_t p = period / m, products_per_node = (p + m) / (is_periodic ? 1 : 2);
  // With more products for each node, FFTW is the quicker.
  constexpr size_t against_quick_fftw = 60, against_slow_fftw = 180;
  if (products_per_node > (suits_fftw(period) ? against_quick_fftw : against_slow_fftw))
    return {};
  return FactorTransform(p, m, is_periodic);
}

} // namespace galerkit

#include <galerkit/base/numerics.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/threads.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace galerkit {
namespace {

// These call their namesakes on each part of a long vector.
[[gnu::noinline]] double dot_by_threads(ConstView a, ConstView b) {
  Vector sums(a.size() / entries_per_part + 1);
  for_each_range(a.size(), entries_per_part, [&](size_t first, size_t last) {
    sums[first / entries_per_part] = dot(a.subspan(first, last - first), b.subspan(first));
  });
  return sum_of(sums);
}

[[gnu::noinline]] void scale_by_threads(View values, double factor) {
  for_each_range(values.size(), entries_per_part,
                 [&](size_t first, size_t last) { scale_by(values.subspan(first, last - first), factor); });
}

[[gnu::noinline]] void add_by_threads(View target, double factor, ConstView source) {
  for_each_range(source.size(), entries_per_part, [&](size_t first, size_t last) {
    add_scaled(target.subspan(first), factor, source.subspan(first, last - first));
  });
}

} // namespace

std::string Region::describe(const Point &point) const {
  const std::string first = fmt::format("{} = {:.6g}", axes[0], point[0]);
  return dimension == 1 ? first : fmt::format("{}, {} = {:.6g}", first, axes[1], point[1]);
}

GALERKIT_VECTORIZED double max_norm(ConstView values) {
  // Absolute values order as their bit patterns do, with NaN on top, so none is overlooked.
  std::int64_t largest = 0;
  const double *data = values.data();
#pragma omp simd reduction(max : largest)
  for (size_t i = 0; i < values.size(); ++i) {
    const auto bits = std::bit_cast<std::int64_t>(std::abs(data[i]));
    largest = bits > largest ? bits : largest;
  }
  return std::bit_cast<double>(std::min(largest, std::bit_cast<std::int64_t>(infinity)));
}

GALERKIT_VECTORIZED Point min_and_max(ConstView values) {
  double least = infinity, most = -infinity;
  const double *data = values.data();
#pragma omp simd reduction(min : least) reduction(max : most)
  for (size_t i = 0; i < values.size(); ++i) {
    least = data[i] < least ? data[i] : least;
    most = data[i] > most ? data[i] : most;
  }
  return {least, most};
}

GALERKIT_VECTORIZED double dot(ConstView a, ConstView b) {
  GALERKIT_ASSERT(b.size() >= a.size(), "a second vector at least as long as the first");
  if (a.size() > entries_per_part)
    return dot_by_threads(a, b);
  // Fixed partial sums vectorize, and give the same result wherever the data lie in memory.
  constexpr size_t lanes = 16;
  std::array<double, lanes> sums{};
  const size_t whole = a.size() - a.size() % lanes;
  for (size_t i = 0; i < whole; i += lanes)
#pragma omp simd
    for (size_t lane = 0; lane < lanes; ++lane)
      sums[lane] += a[i + lane] * b[i + lane];
  double sum = 0;
  for (size_t i = whole; i < a.size(); ++i)
    sum += a[i] * b[i];
  for (const double part : sums)
    sum += part;
  return sum;
}

double sum_of(ConstView values) {
  constexpr size_t longest_plain_sum = 512; // Halving further would add calls, and save little round-off.
  static const Vector ones(longest_plain_sum, 1);
  const size_t half = values.size() / 2;
  return values.size() <= ones.size() ? dot(values, ones)
                                      : sum_of(values.first(half)) + sum_of(values.subspan(half));
}

GALERKIT_VECTORIZED void scale_by(View values, double factor) {
  if (values.size() > entries_per_part)
    return scale_by_threads(values, factor);
  for (double &value : values)
    value *= factor;
}

GALERKIT_VECTORIZED void add_scaled(View target, double factor, ConstView source) {
  GALERKIT_ASSERT(target.size() >= source.size(), "a target at least as long as the source");
  if (source.size() > entries_per_part)
    return add_by_threads(target, factor, source);
  for (size_t i = 0; i < source.size(); ++i)
    target[i] += factor * source[i];
}

GALERKIT_VECTORIZED void add_product(View target, const double *a, const double *b) {
  for (size_t i = 0; i < target.size(); ++i)
    target[i] += a[i] * b[i];
}

} // namespace galerkit

#include <galerkit/newton/anderson.h>

#include <galerkit/dense/dense_matrix.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

GALERKIT_VECTORIZED void store(View values, double unit, float *stored) {
  const double per_unit = 1 / unit;
#pragma omp simd
  for (size_t i = 0; i < values.size(); ++i) {
    stored[i] = static_cast<float>(values[i] * per_unit);
    values[i] = unit * stored[i];
  }
}

GALERKIT_VECTORIZED double dot_stored(ConstView values, const float *stored) {
  constexpr size_t chains = 32;
  std::array<double, chains> sums{};
  size_t i = 0;
  for (; i + chains <= values.size(); i += chains)
#pragma omp simd
    for (size_t k = 0; k < chains; ++k)
      sums[k] += values[i + k] * stored[i + k];
  for (; i < values.size(); ++i)
    sums[0] += values[i] * stored[i];
  return sum_of(sums);
}

GALERKIT_VECTORIZED void add_stored(View target, double factor, const float *stored) {
#pragma omp simd
  for (size_t i = 0; i < target.size(); ++i)
    target[i] += factor * stored[i];
}

} // namespace

void Anderson::observe(size_t part, View f) {
  History &history = histories[part];
  history.f[count].resize(f.size());
  history.units[count] = std::max(max_norm(f), std::numeric_limits<double>::min());
  history.with_newest = {};
  for_pieces(0, f.size(), [&](size_t at, size_t size) {
    store(f.subspan(at, size), history.units[count], &history.f[count][at]);
    for (size_t j = 0; j <= count; ++j)
      history.with_newest[j] += history.units[j] * dot_stored(f.subspan(at, size), &history.f[j][at]);
  });
}

// With f for the newest, the others' weights make |f - sum a_i (f - f_i)| least. The normal equations are
// lifted a little, so that dependent columns do no harm.
Anderson::Row Anderson::weights() const {
  constexpr double lift = 1e-10; // Well above the round-off in the products.
  const size_t k = newest;
  Row a{};
  DenseMatrix normal(k);
  for (size_t i = 0; i < k; ++i) {
    a[i] = gram[k][k] - gram[k][i];
    for (size_t j = 0; j < k; ++j)
      normal(i, j) = gram[i][j] - gram[k][j] + a[i];
    normal(i, i) += lift * (gram[i][i] + gram[k][k]) + std::numeric_limits<double>::min();
  }
  if (k > 0)
    normal.solve(View(a).first(k));
  a[k] = 1 - sum_of(a);
  return a;
}

void Anderson::mix() {
  newest = count;
  count = (count + 1) % depth;
  gram[newest] = offsets[newest] = {};
  for (const History &history : histories)
    add_scaled(gram[newest], 1, history.with_newest);
  for (size_t j = 0; j < newest; ++j)
    gram[j][newest] = gram[newest][j];
  const Row a = of_step = weights();
  for (size_t i = 0; i < newest; ++i)
    add_scaled(of_step, a[i], offsets[i]);
  for (size_t i = 0; i <= newest; ++i)
    add_scaled(offsets[i], -1, of_step);
}

void Anderson::step(size_t part, View change) const {
  const History &history = histories[part];
  for_pieces(0, change.size(), [&](size_t at, size_t size) {
    scale_by(change.subspan(at, size), of_step[newest]);
    for (size_t j = 0; j < newest; ++j)
      add_stored(change.subspan(at, size), of_step[j] * history.units[j], &history.f[j][at]);
  });
}

} // namespace galerkit

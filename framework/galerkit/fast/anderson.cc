#include <galerkit/fast/anderson.h>

#include <galerkit/algebra/dense_matrix.h>

#include <algorithm>

namespace galerkit {
namespace {

GALERKIT_VECTORIZED void take_differences(ConstView f, double *last_f, const double *last_step,
                                          double *f_change, double *g_change) {
#pragma omp simd
  for (size_t i = 0; i < f.size(); ++i) {
    f_change[i] = f[i] - last_f[i];
    g_change[i] = f_change[i] + last_step[i];
    last_f[i] = f[i];
  }
}

} // namespace

Anderson::Anderson(size_t size, size_t parts)
    : last_f(size), last_step(size), with_f(parts), with_newest(parts) {
  f_changes.fill(last_f);
  g_changes.fill(last_f);
}

void Anderson::observe(size_t part, size_t first, ConstView f) {
  with_f[part] = with_newest[part] = {};
  for_pieces(first, f.size(), [&](size_t at, size_t size) {
    const ConstView of_f = f.subspan(at - first, size), newest_change(&f_changes[newest()][at], size);
    take_differences(of_f, &last_f[at], &last_step[at], &f_changes[newest()][at], &g_changes[newest()][at]);
    for (size_t k = 0; k < std::min(count, depth); ++k) {
      const ConstView change(&f_changes[k][at], size);
      with_f[part][k] += dot(change, of_f);
      with_newest[part][k] += dot(change, newest_change);
    }
  });
}

void Anderson::mix() {
  const size_t used = std::min(count, depth);
  weights.assign(used, 0);
  for (size_t k = 0; k < used; ++k) {
    double product = 0;
    for (size_t part = 0; part < with_f.size(); ++part) {
      weights[k] += with_f[part][k];
      product += with_newest[part][k];
    }
    gram[k][newest()] = gram[newest()][k] = product;
  }
  // The normal equations, lifted a little so that dependent columns do no harm.
  DenseMatrix normal(used);
  for (size_t i = 0; i < used; ++i) {
    std::copy_n(gram[i].begin(), used, normal.column(i).begin());
    normal(i, i) = gram[i][i] * (1 + 1e-10) + std::numeric_limits<double>::min();
  }
  if (used > 0)
    normal.solve(weights);
  ++count;
}

void Anderson::step(size_t first, View change) {
  for_pieces(first, change.size(), [&](size_t at, size_t size) {
    const View sum = change.subspan(at - first, size);
    for (size_t k = 0; k < weights.size(); ++k)
      add_scaled(sum, -weights[k], {&g_changes[k][at], size});
    std::ranges::copy(sum, &last_step[at]);
  });
}

} // namespace galerkit

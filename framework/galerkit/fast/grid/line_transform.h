// Two ways to apply the transform of a GridTransform to many lines. For a period n, it is
//
//   w_k = sum_j z_j (cos + sin)(2 pi j k / n),
//
// where a line that is not periodic holds z_0 to z_(n/2), and z_(n-j) = z_j.
#pragma once

#include <galerkit/base/numerics.h>

#include <functional>

namespace galerkit {

/// Lines of a matrix: entry i of line j is at data[j * line_stride + i * stride].
struct Lines {
  double *data;
  size_t stride, line_stride;
};

/// Transforms the lines from `first` up to `last`, in place if need be. Threads may call it side by side.
using LineTransform = std::function<void(const Lines &from, const Lines &to, size_t first, size_t last)>;

LineTransform transform_by_fftw(size_t period, bool is_periodic);

/// By two small matrices. Empty if the period has no factors with which that beats FFTW.
LineTransform transform_by_factors(size_t period, bool is_periodic);

} // namespace galerkit

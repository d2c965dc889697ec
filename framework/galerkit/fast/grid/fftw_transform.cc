// Two real lines go through each complex FFT.
// FFTW's own cosine transform has no SIMD code, and is several times slower.
#include <galerkit/fast/grid/line_transform.h>

#include <fftw3.h>

#include <algorithm>
#include <cstring>
#include <memory>

namespace galerkit {
namespace {

fftw_complex *as_complex(Vector &values) { return reinterpret_cast<fftw_complex *>(values.data()); }

// Calls visit(i, i * stride). The compiler must see that a stride is 1 to use whole registers.
template <class Visit> void along(size_t count, size_t stride, const Visit &visit) {
  if (stride == 1) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i)
      visit(i, i);
  } else {
    for (size_t i = 0; i < count; ++i)
      visit(i, i * stride);
  }
}

// z = a + i b, continued evenly up to its length.
GALERKIT_VECTORIZED void pack_lines(const double *a, const double *b, size_t count, size_t stride, View z) {
  along(count, stride, [=](size_t i, size_t at) {
    z[2 * i] = a[at];
    z[2 * i + 1] = b[at];
  });
#pragma omp simd
  for (size_t i = 2 * count; i < z.size(); i += 2)
    std::memcpy(&z[i], &z[z.size() - i], 2 * sizeof(double));
}

GALERKIT_VECTORIZED void unpack_cosines(const double *w, size_t count, size_t stride, double *c, double *d) {
  along(count, stride, [=](size_t k, size_t at) {
    c[at] = w[2 * k];
    d[at] = w[2 * k + 1];
  });
}

// w holds one entry more, which repeats its first.
GALERKIT_VECTORIZED void unpack_hartley(const double *w, size_t count, size_t stride, double *c, double *d) {
  along(count, stride, [=](size_t k, size_t at) {
    const double *ahead = &w[2 * k], *behind = &w[2 * (count - k)];
    c[at] = (ahead[0] + behind[0] - ahead[1] + behind[1]) / 2;
    d[at] = (ahead[1] + behind[1] + ahead[0] - behind[0]) / 2;
  });
}

} // namespace

LineTransform transform_by_fftw(size_t period, bool is_periodic) {
  Vector like_in(2 * period), like_out(2 * period + 2);
  // A measured plan would differ from run to run, and the last digits with it.
  const std::shared_ptr<fftw_plan_s> plan(fftw_plan_dft_1d(static_cast<int>(period), as_complex(like_in),
                                                           as_complex(like_out), FFTW_FORWARD, FFTW_ESTIMATE),
                                          fftw_destroy_plan);
  return [=](const Lines &from, const Lines &to, size_t first, size_t last) {
    const size_t nodes = is_periodic ? period : period / 2 + 1;
    Vector in(2 * period), out(2 * period + 2);
    for (size_t line = first; line < last; line += 2) {
      const size_t twin = std::min(line + 1, last - 1);
      pack_lines(from.data + line * from.line_stride, from.data + twin * from.line_stride, nodes, from.stride,
                 in);
      fftw_execute_dft(plan.get(), as_complex(in), as_complex(out));
      std::copy_n(out.begin(), 2, &out[2 * period]);
      (is_periodic ? unpack_hartley : unpack_cosines)(
          out.data(), nodes, to.stride, to.data + line * to.line_stride, to.data + twin * to.line_stride);
    }
  };
}

} // namespace galerkit

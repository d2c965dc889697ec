// FFTW's own cosine transform has no SIMD code, and is several times slower than its complex FFT.
#include <galerkit/fast/grid_transform.h>

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

struct Buffer {
  explicit Buffer(size_t count) : data(fftw_alloc_complex(count)) {
    if (data == nullptr)
      throw std::bad_alloc();
  }
  Buffer(const Buffer &) = delete;
  Buffer &operator=(const Buffer &) = delete;
  ~Buffer() { fftw_free(data); }
  fftw_complex *data;
};

} // namespace

GridTransform::GridTransform(size_t cells, bool is_periodic, double length)
    : cell_count(cells), periodic(is_periodic), h(length / to_real(cells)) {
  const Buffer in(period()), out(period());
  // A measured plan would differ from run to run, and the last digits with it.
  plan = {fftw_plan_dft_1d(static_cast<int>(period()), in.data, out.data, FFTW_FORWARD, FFTW_ESTIMATE),
          fftw_destroy_plan};
}

double GridTransform::stiffness(size_t mode) const {
  return 4 / h * std::pow(std::sin(std::numbers::pi * to_real(mode) / to_real(period())), 2);
}

double GridTransform::mass(size_t mode) const { return h - h * h * stiffness(mode) / 6; }

void GridTransform::operator()(const Lines &from, const Lines &to, size_t first, size_t last) const {
  const size_t n = nodes(), length = period();
  const Buffer in(length), out(length + 1);
  fftw_complex *z = in.data, *w = out.data;
  for (size_t line = first; line < last; line += 2) {
    const size_t twin = std::min(line + 1, last - 1);
    const double *a = from.data + line * from.line_stride, *b = from.data + twin * from.line_stride;
    for (size_t i = 0; i < n; ++i) {
      z[i][0] = a[i * from.stride];
      z[i][1] = b[i * from.stride];
    }
    for (size_t i = n; i < length; ++i)
      std::copy_n(z[length - i], 2, z[i]);
    fftw_execute_dft(static_cast<fftw_plan>(plan.get()), z, w);
    double *c = to.data + line * to.line_stride, *d = to.data + twin * to.line_stride;
    if (!periodic) {
      for (size_t k = 0; k < n; ++k) {
        c[k * to.stride] = w[k][0];
        d[k * to.stride] = w[k][1];
      }
      continue;
    }
    std::copy_n(w[0], 2, w[length]);
    for (size_t k = 0; k < n; ++k) {
      const double *ahead = w[k], *behind = w[length - k];
      c[k * to.stride] = (ahead[0] + behind[0] - ahead[1] + behind[1]) / 2;
      d[k * to.stride] = (ahead[1] + behind[1] + ahead[0] - behind[0]) / 2;
    }
  }
}

} // namespace galerkit

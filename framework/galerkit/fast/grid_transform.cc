// FFTW's own cosine transform has no SIMD code, and is several times slower than its complex FFT.
#include <galerkit/fast/grid_transform.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {

GridTransform::GridTransform(size_t cells, bool is_periodic, double length)
    : cell_count(cells), periodic(is_periodic), h(length / to_real(cells)), fourier(period()) {}

double GridTransform::stiffness(size_t mode) const {
  return 4 / h * std::pow(std::sin(std::numbers::pi * to_real(mode) / to_real(period())), 2);
}

double GridTransform::mass(size_t mode) const { return h - h * h * stiffness(mode) / 6; }

void GridTransform::operator()(const Lines &from, const Lines &to, size_t first, size_t last) const {
  const size_t n = nodes(), length = period();
  Vector in(2 * length), out(2 * length + 2);
  auto *z = reinterpret_cast<Point *>(in.data());
  for (size_t line = first; line < last; line += 2) {
    const size_t twin = std::min(line + 1, last - 1);
    const double *a = from.data + line * from.line_stride, *b = from.data + twin * from.line_stride;
    for (size_t i = 0; i < n; ++i)
      z[i] = {a[i * from.stride], b[i * from.stride]};
    for (size_t i = n; i < length; ++i)
      z[i] = z[length - i];
    fourier(in, out);
    auto *w = reinterpret_cast<Point *>(out.data());
    double *c = to.data + line * to.line_stride, *d = to.data + twin * to.line_stride;
    if (!periodic) {
      for (size_t k = 0; k < n; ++k) {
        c[k * to.stride] = w[k][0];
        d[k * to.stride] = w[k][1];
      }
      continue;
    }
    w[length] = w[0];
    for (size_t k = 0; k < n; ++k) {
      const Point &ahead = w[k], &behind = w[length - k];
      c[k * to.stride] = (ahead[0] + behind[0] - ahead[1] + behind[1]) / 2;
      d[k * to.stride] = (ahead[1] + behind[1] + ahead[0] - behind[0]) / 2;
    }
  }
}

} // namespace galerkit

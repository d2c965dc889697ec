#include <galerkit/algebra/contraction.h>

namespace galerkit {
namespace {

using Pack = double __attribute__((vector_size(32), aligned(8), may_alias));
constexpr size_t packs = contraction_lanes * sizeof(double) / sizeof(Pack);

// Some rows at once, so that each value loaded serves several sums and the sums do not wait for one another.
template <size_t rows>
[[gnu::always_inline]] inline void contract_rows(const double *matrix, size_t inner, const double *in,
                                                 double *out, size_t width, bool adds) {
  for (size_t c = 0; c < width; c += contraction_lanes) {
    Pack sums[rows][packs] = {};
    for (size_t b = 0; b < inner; ++b) {
#pragma GCC unroll 16
      for (size_t k = 0; k < rows * packs; ++k)
        sums[k / packs][k % packs] +=
            matrix[k / packs * inner + b] * reinterpret_cast<const Pack *>(in + b * width + c)[k % packs];
    }
#pragma GCC unroll 16
    for (size_t k = 0; k < rows * packs; ++k) {
      Pack &target = reinterpret_cast<Pack *>(out + k / packs * width + c)[k % packs];
      target = adds ? target + sums[k / packs][k % packs] : sums[k / packs][k % packs];
    }
  }
}

} // namespace

GALERKIT_VECTORIZED void contract(ConstView matrix, ConstView in, View out, size_t width, bool adds) {
  const size_t rows = out.size() / width, inner = in.size() / width;
  size_t a = 0;
  for (; a + 3 <= rows && rows - a != 4; a += 3)
    contract_rows<3>(&matrix[a * inner], inner, in.data(), &out[a * width], width, adds);
  for (; a + 2 <= rows; a += 2)
    contract_rows<2>(&matrix[a * inner], inner, in.data(), &out[a * width], width, adds);
  if (a < rows)
    contract_rows<1>(&matrix[a * inner], inner, in.data(), &out[a * width], width, adds);
}

} // namespace galerkit

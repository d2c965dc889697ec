#include <galerkit/dense/contraction.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/packs.h>

namespace galerkit {
namespace {

// Some rows at once, so that each value loaded serves several sums and the sums do not wait for one another.
template <class Kind, size_t rows>
[[gnu::always_inline]] inline void contract_rows(const double *matrix, size_t inner, const double *in,
                                                 double *out, size_t width, bool adds) {
  using Pack = typename Kind::Type;
  constexpr size_t packs = contraction_lanes * sizeof(double) / sizeof(Pack);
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

// In groups of `most` rows, or of fewer where that avoids a last group of one.
template <class Kind, size_t most>
[[gnu::always_inline]] inline void contract_groups(const double *matrix, size_t rows, size_t inner,
                                                   const double *in, double *out, size_t width, bool adds) {
  size_t a = 0;
  for (; a + most <= rows && (most < 3 || rows - a != most + 1); a += most)
    contract_rows<Kind, most>(matrix + a * inner, inner, in, out + a * width, width, adds);
  if constexpr (most > 1)
    contract_groups<Kind, most - 1>(matrix + a * inner, rows - a, inner, in, out + a * width, width, adds);
}

} // namespace

GALERKIT_VECTORIZED void contract(ConstView matrix, ConstView in, View out, size_t width, bool adds) {
  GALERKIT_ASSERT(width % contraction_lanes == 0, "a width from padded_to_lanes()");
  const size_t rows = out.size() / width, inner = in.size() / width;
  // The sums of a group should stay in registers: a row takes 2 of 32 wide ones, or 4 of 16 narrow ones.
  constexpr size_t wide_group = 5, narrow_group = 3;
  if (has_wide_packs())
    contract_groups<WidePack, wide_group>(matrix.data(), rows, inner, in.data(), out.data(), width, adds);
  else
    contract_groups<NarrowPack, narrow_group>(matrix.data(), rows, inner, in.data(), out.data(), width, adds);
}

} // namespace galerkit

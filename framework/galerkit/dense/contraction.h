// The product of a small matrix with a batch of vectors. Threads may call it side by side, which Debian's
// serial OpenBLAS does not allow.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

constexpr size_t contraction_lanes = 16;
constexpr size_t padded_to_lanes(size_t count) {
  return (count + contraction_lanes - 1) / contraction_lanes * contraction_lanes;
}

/// out[a][c] (+)= the sum over b of matrix[a][b] * in[b][c]. The `width` of c is a multiple of the lanes.
void contract(ConstView matrix, ConstView in, View out, size_t width, bool adds);

} // namespace galerkit

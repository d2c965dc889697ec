// SIMD registers for the kernels that keep their sums in them. Such a kernel is a template on the pack, since
// GCC handles a pack that is wider than the processor's through memory.
#pragma once

#include <galerkit/base/numerics.h>

namespace galerkit {

struct NarrowPack {
  using Type = double __attribute__((vector_size(32), aligned(8), may_alias));
};
struct WidePack {
  using Type = double __attribute__((vector_size(64), aligned(8), may_alias));
};

/// Whether a function marked GALERKIT_VECTORIZED runs with AVX-512.
inline bool has_wide_packs() {
#if defined(__AVX512F__)
  return true;
#elif defined(GALERKIT_HAS_CLONES)
  return __builtin_cpu_supports("x86-64-v4") != 0;
#else
  return false;
#endif
}

} // namespace galerkit

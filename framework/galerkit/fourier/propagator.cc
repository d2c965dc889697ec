// By scaling and squaring, after Skaflestad and Wright, "The scaling and modified squaring method for matrix
// functions related to the exponential". That needs no eigenvectors, which a wave equation lacks at k = 0.
#include <galerkit/fourier/propagator.h>

#include <galerkit/base/threads.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

using Phis = std::array<ModeMatrices, 4>;

// Matrices over the same few modes.
struct ModeAlgebra {
  ModeMatrices zero() const { return {n, Spectra(n * n)}; }

  ModeMatrices part_of(const std::vector<SourceSum> &L, size_t first) const {
    ModeMatrices part = zero();
    for (size_t i = 0; i < n; ++i)
      for (const auto &[j, factor] : L[i])
        part.entries[i * n + j].assign(factor.data() + first, factor.data() + first + count);
    return part;
  }

  ModeMatrices product(const ModeMatrices &a, const ModeMatrices &b) const {
    ModeMatrices result = zero();
    for (size_t k = 0; k < n * n; ++k)
      for (size_t inner = 0; inner < n; ++inner)
        if (const Spectrum &left = a(k / n, inner), &right = b(inner, k % n);
            !left.empty() && !right.empty()) {
          result.entries[k].resize(count);
          add_product(result.entries[k], left.data(), right.data());
        }
    return result;
  }

  // factor * a + diagonal * identity
  ModeMatrices affine(double factor, ModeMatrices a, double diagonal = 0) const {
    for (size_t k = 0; k < n * n; ++k) {
      if (factor != 1)
        scale_by(parts_of(a.entries[k]), factor);
      if (k % (n + 1) == 0 && diagonal != 0) {
        a.entries[k].resize(count);
        for (Amplitude &entry : a.entries[k])
          entry += diagonal;
      }
    }
    return a;
  }

  // a + factor * b
  ModeMatrices sum(ModeMatrices a, double factor, const ModeMatrices &b) const {
    for (size_t k = 0; k < n * n; ++k)
      if (!b.entries[k].empty()) {
        a.entries[k].resize(count);
        add_scaled(parts_of(a.entries[k]), factor, parts_in(b.entries[k]));
      }
    return a;
  }

  // Within a factor of about 2 of the largest eigenvalue of |a|. Unlike a norm, it is the same in any units.
  double size_of(ModeMatrices a) const {
    for (Spectrum &entry : a.entries)
      for (Amplitude &value : entry)
        value = std::abs(value.real()) + std::abs(value.imag());
    double size = 0;
    ModeMatrices power = a;
    for (size_t p = 1; p <= std::min(n, longest_cycle); ++p, power = product(power, a)) {
      double trace = 0;
      for (size_t i = 0; i < n; ++i)
        trace += max_norm(parts_in(power(i, i)));
      size = std::max(size, std::pow(trace, 1 / to_real(p)));
    }
    return size;
  }

  // Those of z, and of z/2. The first is exp - 1, whose doubling loses no digits where z is small.
  std::array<Phis, 2> phis(ModeMatrices z) const {
    constexpr double small = 0.25;
    constexpr int terms = 13; // They reach round-off for twice that.
    const double size = size_of(z);
    const int doublings = size > small && std::isfinite(size) ? std::ilogb(size / small) + 1 : 1;
    z = affine(std::exp2(-doublings), std::move(z));
    Phis now, half;
    now[3] = affine(0, zero(), 1);
    for (int j = terms; j > 0; --j)
      now[3] = affine(1.0 / (j + 3), product(z, now[3]), 1);
    now[3] = affine(1.0 / 6, now[3]);
    for (size_t k = 3; k > 0; --k) // phi_(k-1) = z phi_k + 1/(k - 1)!
      now[k - 1] = affine(1, product(z, now[k]), k == 3 ? 0.5 : k == 2 ? 1 : 0);
    for (int d = 0; d < doublings; ++d) {
      half = std::move(now);
      // 2^k phi_k(2z) = exp(z) phi_k + the sum of phi_j/(k - j)! for j from 1 to k
      const ModeMatrices exp_plus_one = affine(1, half[0], 2);
      now = {product(exp_plus_one, half[0]), affine(0.5, product(exp_plus_one, half[1])),
             affine(0.25, sum(product(exp_plus_one, half[2]), 1, half[1])),
             affine(0.125, sum(sum(product(exp_plus_one, half[3]), 1, half[2]), 0.5, half[1]))};
    }
    now[0] = affine(1, now[0], 1);
    half[0] = affine(1, half[0], 1);
    return {now, half};
  }

  static constexpr size_t longest_cycle = 8; // Higher powers would overflow.
  size_t n, count;
};

} // namespace

Propagator::Propagator(const std::vector<SourceSum> &L, size_t modes, double step) {
  constexpr size_t at_once = 256;
  const auto phis_of = [&](size_t first, size_t count) {
    const ModeAlgebra algebra{L.size(), count};
    return algebra.phis(algebra.affine(step, algebra.part_of(L, first)));
  };
  const auto for_entries = [&](const std::array<Phis, 2> &found, const auto &visit) {
    for (size_t k = 0; k < whole.size() + half.size(); ++k) {
      const ModeMatrices &from = found[k / whole.size()][k % whole.size()];
      ModeMatrices &to = k < whole.size() ? whole[k] : half[k - whole.size()];
      for (size_t entry = 0; entry < from.entries.size(); ++entry)
        if (!from.entries[entry].empty())
          visit(from.entries[entry], to, entry);
    }
  };
  whole.fill({L.size(), Spectra(L.size() * L.size()), std::vector<bool>(L.size() * L.size())});
  half.fill(whole[0]);
  // The entries that are not 0 are the same in all modes, and a far mode has the most doublings to fill them.
  for_entries(phis_of(modes, 2), [&](const Spectrum &, ModeMatrices &to, size_t entry) {
    to.entries[entry].resize(modes);
    to.is_filled[entry] = true;
  });
  for_each_range(modes, at_once, [&](size_t first, size_t last) {
    for_entries(phis_of(first, last - first), [&](const Spectrum &from, ModeMatrices &to, size_t entry) {
      std::ranges::copy(from, &to.entries[entry].at(first));
    });
  });
}

bool grows_without_bound(const std::vector<SourceSum> &L, size_t modes) {
  constexpr double periods = 200, far_more = 1e6, order_above_zero = 1.05;
  const ModeAlgebra algebra{L.size(), 1};
  const double longer = algebra.size_of(algebra.part_of(L, modes)),
               shorter = algebra.size_of(algebra.part_of(L, modes + 1));
  return shorter > order_above_zero * longer &&
         algebra.size_of(algebra.phis(algebra.affine(periods / longer, algebra.part_of(L, modes)))[0][0]) >
             far_more;
}

} // namespace galerkit

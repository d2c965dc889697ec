#include <galerkit/fast/line/cyclic_reduction.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>

#include <cmath>

namespace galerkit {
namespace {

struct Pair {
  double first, second;
};
struct Block {
  double a, b, c, d;
};

inline Block at(const Blocks &m, size_t i) { return {m[0][i], m[1][i], m[2][i], m[3][i]}; }
inline void put(Blocks &m, size_t i, const Block &x) {
  m[0][i] = x.a, m[1][i] = x.b, m[2][i] = x.c, m[3][i] = x.d;
}
inline Pair operator*(const Block &m, const Pair &x) {
  return {m.a * x.first + m.b * x.second, m.c * x.first + m.d * x.second};
}
inline Pair operator-(const Pair &x, const Pair &y) { return {x.first - y.first, x.second - y.second}; }
inline Block operator-(const Block &x, const Block &y) {
  return {x.a - y.a, x.b - y.b, x.c - y.c, x.d - y.d};
}
inline Block operator*(const Block &x, const Block &y) {
  return {x.a * y.a + x.b * y.c, x.a * y.b + x.b * y.d, x.c * y.a + x.d * y.c, x.c * y.b + x.d * y.d};
}

inline Block inverse(const Block &m) {
  const double scale = 1 / (m.a * m.d - m.b * m.c);
  return {scale * m.d, -scale * m.b, -scale * m.c, scale * m.a};
}

// Couplings shrink doubly exponentially from level to level, and subnormal numbers are very slow.
inline Block flushed(const Block &m) {
  constexpr double negligible = 1e-140; // The product of two larger numbers is still normal.
  const auto flush = [](double x) { return std::abs(x) < negligible ? 0 : x; };
  return {flush(m.a), flush(m.b), flush(m.c), flush(m.d)};
}

// Node 2j + 1 is odd node j. With an odd count, the last even node meets the first directly.
GALERKIT_VECTORIZED void reduce(const BlockRing &matrix, CyclicReduction::Level &level) {
  const size_t n = matrix.size(), odd = n / 2, even = n - odd;
#pragma GCC ivdep
  for (size_t j = 0; j < odd; ++j) {
    const Block inverted = inverse(at(matrix.diagonal, 2 * j + 1));
    put(level.inverse, j, inverted);
    put(level.odd_lower, j, inverted * at(matrix.lower, 2 * j + 1));
    put(level.odd_upper, j, inverted * at(matrix.upper, 2 * j + 1));
  }
  const auto eliminate = [&](size_t i, size_t before, bool has_before, bool has_after) {
    const Block lower = at(matrix.lower, 2 * i), upper = at(matrix.upper, 2 * i), zero{};
    const Block left = has_before ? lower : zero, right = has_after ? upper : zero;
    const size_t after = has_after ? i : 0;
    put(level.even_lower, i, left);
    put(level.even_upper, i, right);
    put(level.reduced.diagonal, i,
        at(matrix.diagonal, 2 * i) - left * at(level.odd_upper, before) - right * at(level.odd_lower, after));
    put(level.reduced.lower, i, has_before ? flushed(zero - left * at(level.odd_lower, before)) : lower);
    put(level.reduced.upper, i, has_after ? flushed(zero - right * at(level.odd_upper, after)) : upper);
  };
  eliminate(0, odd - 1, odd == even, true);
#pragma GCC ivdep
  for (size_t i = 1; i < odd; ++i)
    eliminate(i, i - 1, true, true);
  if (even > odd)
    eliminate(odd, odd - 1, true, false);
}

// level.odd is shifted by one, with the last entry repeated in front.
GALERKIT_VECTORIZED void restrict_to_even(CyclicReduction::Level &level, const double *first,
                                          const double *second) {
  const size_t odd = level.nodes / 2, even = level.nodes - odd;
  double *y0 = level.odd[0].data(), *y1 = level.odd[1].data(), *b0 = level.even[0].data(),
         *b1 = level.even[1].data();
#pragma GCC ivdep
  for (size_t j = 0; j < odd; ++j) {
    const Pair y = at(level.inverse, j) * Pair{first[2 * j + 1], second[2 * j + 1]};
    y0[j + 1] = y.first;
    y1[j + 1] = y.second;
  }
  y0[0] = y0[odd];
  y1[0] = y1[odd];
#pragma GCC ivdep
  for (size_t i = 0; i < even; ++i) {
    const Pair b = Pair{first[2 * i], second[2 * i]} - at(level.even_lower, i) * Pair{y0[i], y1[i]} -
                   at(level.even_upper, i) * Pair{y0[i + 1], y1[i + 1]};
    b0[i] = b.first;
    b1[i] = b.second;
  }
}

GALERKIT_VECTORIZED void extend_to_odd(CyclicReduction::Level &level, double *first, double *second) {
  const size_t odd = level.nodes / 2, even = level.nodes - odd;
  double *y0 = level.odd[0].data(), *y1 = level.odd[1].data(), *x0 = level.even[0].data(),
         *x1 = level.even[1].data();
  x0[even] = x0[0];
  x1[even] = x1[0];
  first[2 * even - 2] = x0[even - 1];
  second[2 * even - 2] = x1[even - 1];
#pragma GCC ivdep
  for (size_t j = 0; j < odd; ++j) {
    const Pair left{x0[j], x1[j]};
    const Pair x = Pair{y0[j + 1], y1[j + 1]} - at(level.odd_lower, j) * left -
                   at(level.odd_upper, j) * Pair{x0[j + 1], x1[j + 1]};
    first[2 * j] = left.first;
    first[2 * j + 1] = x.first;
    second[2 * j] = left.second;
    second[2 * j + 1] = x.second;
  }
}

GALERKIT_VECTORIZED void multiply(const BlockRing &matrix, const double *x, double *image) {
  const size_t n = matrix.size();
  const auto row = [&](size_t i, size_t before, size_t after) {
    const Pair sum = at(matrix.diagonal, i) * Pair{x[i], x[n + i]} -
                     at(matrix.lower, i) * Pair{-x[before], -x[n + before]} -
                     at(matrix.upper, i) * Pair{-x[after], -x[n + after]};
    image[i] = sum.first;
    image[n + i] = sum.second;
  };
  row(0, n - 1, 1);
#pragma GCC ivdep
  for (size_t i = 1; i < n - 1; ++i)
    row(i, i - 1, i + 1);
  row(n - 1, n - 2, 0);
}

void resize(Blocks &blocks, size_t count) {
  for (auto &entry : blocks)
    entry.resize(count);
}

} // namespace

void BlockRing::resize(size_t nodes) {
  for (auto *blocks : {&lower, &diagonal, &upper})
    galerkit::resize(*blocks, nodes);
}

void CyclicReduction::factor_down_to(const BlockRing &matrix, size_t smallest) {
  size_t depth = 0;
  for (size_t n = matrix.size(); n > smallest; n -= n / 2)
    ++depth;
  levels.resize(depth);
  const BlockRing *ring = &matrix;
  for (auto &level : levels) {
    level.nodes = ring->size();
    const size_t even = level.nodes - level.nodes / 2;
    for (auto *blocks :
         {&level.inverse, &level.odd_lower, &level.odd_upper, &level.even_lower, &level.even_upper})
      resize(*blocks, even);
    for (auto *values : {&level.odd[0], &level.odd[1], &level.even[0], &level.even[1]})
      values->assign(even + 1, 0);
    level.reduced.resize(even);
    reduce(*ring, level);
    ring = &level.reduced;
  }
  const size_t n = ring->size();
  constexpr size_t half_width = 5; // Neighbours on the folded ring are two blocks of 2 x 2 apart.
  last = BandMatrix(2 * n, half_width);
  for (size_t i = 0; i < n; ++i)
    for (const auto &[blocks, j] :
         {std::pair(&ring->lower, (i + n - 1) % n), {&ring->diagonal, i}, {&ring->upper, (i + 1) % n}}) {
      GALERKIT_ASSERT(2 * folded_position(j, n) + 1 < last.band_end(2 * folded_position(i, n)),
                      "a block within the band");
      for (size_t entry = 0; entry < 4; ++entry)
        last(2 * folded_position(i, n) + entry / 2, 2 * folded_position(j, n) + entry % 2) +=
            (*blocks)[entry][i];
    }
  last.factor();
}

bool CyclicReduction::is_accurate(const BlockRing &matrix) {
  const size_t n = matrix.size();
  Vector known(2 * n), found(2 * n);
  for (size_t i = 0; i < known.size(); ++i)
    known[i] = static_cast<int>(i * i * 2654435761U >> 8U & 255U) / 256.0;
  multiply(matrix, known.data(), found.data());
  solve(found);
  add_scaled(found, -1, known);
  constexpr double allowed_error = 1e-3; // Newton's method corrects that much.
  // The second field may be a high derivative of the first.
  return max_norm(ConstView(found).first(n)) < allowed_error;
}

void CyclicReduction::factor(const BlockRing &matrix) {
  constexpr size_t shortest_ring = 8; // A shorter one no longer fills the SIMD lanes.
  try {
    factor_down_to(matrix, shortest_ring);
    if (is_accurate(matrix))
      return;
  } catch (const ComputationError &) {
    // The pivoted LU decides whether the matrix is singular.
  }
  factor_down_to(matrix, matrix.size());
}

void CyclicReduction::solve_from(size_t depth, double *first, double *second) {
  if (depth < levels.size()) {
    Level &level = levels[depth];
    restrict_to_even(level, first, second);
    solve_from(depth + 1, level.even[0].data(), level.even[1].data());
    return extend_to_odd(level, first, second);
  }
  const size_t n = last.size() / 2;
  Vector ordered(2 * n);
  for (size_t i = 0; i < n; ++i) {
    ordered[2 * folded_position(i, n)] = first[i];
    ordered[2 * folded_position(i, n) + 1] = second[i];
  }
  last.solve(ordered);
  for (size_t i = 0; i < n; ++i) {
    first[i] = ordered[2 * folded_position(i, n)];
    second[i] = ordered[2 * folded_position(i, n) + 1];
  }
}

void CyclicReduction::solve(View values) { solve_from(0, values.data(), values.data() + values.size() / 2); }

} // namespace galerkit

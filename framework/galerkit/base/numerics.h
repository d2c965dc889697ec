// Small things that all numerical parts use: vectors, points, norms, and run-time choice of SIMD.
#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <vector>

// Debian's deal.II has no SIMD. A marked function is compiled for AVX-512, AVX2 and neither, and the CPU
// picks one at load time, so the binary stays portable.
#if defined(__x86_64__) && defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__) && !defined(__AVX__)
#define GALERKIT_HAS_CLONES
#define GALERKIT_VECTORIZED                                                                                  \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define GALERKIT_VECTORIZED
#endif

namespace galerkit {

using std::size_t;
using Vector = std::vector<double>;
using View = std::span<double>;
using ConstView = std::span<const double>;
using Point = std::array<double, 2>;

constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// For calling a marked function that allocates, from its own file. GCC 12 takes a direct call for one that
/// cannot throw, and aborts past any catch.
template <class Function> Function may_throw(Function function) {
  const volatile Function hidden = function;
  return hidden;
}

constexpr double to_real(size_t count) { return static_cast<double>(count); }

/// Results, in a fixed order.
struct NamedNumber {
  std::string name;
  double value;
};
using Numbers = std::vector<NamedNumber>;

/// Points by coordinate. In 1D, y holds zeros.
struct Points {
  Vector x, y;
  size_t size() const { return x.size(); }
  void add(const Point &point) {
    x.push_back(point[0]);
    y.push_back(point[1]);
  }
  Point operator[](size_t i) const { return {x[i], y[i]}; }
};

/// The box around a domain, and what formulas call its axes.
struct Region {
  size_t dimension = 1;
  Point lower{}, upper{};
  std::array<std::string, 2> axes{"x", "y"};
  Point finest_cell{}; ///< Along each axis; 0 if there are no cells.
  /// With x as a radius, the directions that go round it: 1 if axisymmetric, 2 if spherical.
  size_t hoops = 0;
  double length(size_t axis) const { return upper[axis] - lower[axis]; }
  /// Whether the second axis is time, so that no formula has a time besides.
  bool is_space_time() const { return axes[1] == "t"; }
  /// As in "x = 0.5, t = 1".
  std::string describe(const Point &point) const;
};

/// The largest absolute value on this rank; infinity if any value is not finite.
double max_norm(ConstView values);
/// Infinity and minus infinity if there are no values.
Point min_and_max(ConstView values);
double dot(ConstView a, ConstView b);
/// Pairwise, so that the round-off hardly grows with the length.
double sum_of(ConstView values);
void scale_by(View values, double factor);
/// target += factor * source
void add_scaled(View target, double factor, ConstView source);
/// target += a * b, entry by entry.
void add_product(View target, const double *a, const double *b);

/// Calls work(first, count) for the pieces of a range. They are so short that several passes over a few
/// vectors find them in the nearest cache.
template <class Work> void for_pieces(size_t first, size_t count, const Work &work) {
  constexpr size_t piece = 1024;
  for (size_t at = 0; at < count; at += piece)
    work(first + at, count - at < piece ? count - at : piece);
}

} // namespace galerkit

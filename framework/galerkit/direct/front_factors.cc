#include <galerkit/direct/fronts.h>

#include <galerkit/dense/dense_block.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace galerkit {
namespace {

double size_of(double value) { return std::abs(value); }
double size_of(std::complex<double> value) { return std::abs(value.real()) + std::abs(value.imag()); }

using Complex = std::complex<double>;

// Without the standard's care for infinities, which keeps a loop from being vectorized.
double product(double a, double b) { return a * b; }
Complex product(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// x -= factor * column. A solve waits for memory, so this asks for what will be read `ahead` bytes on.
template <class Number>
void subtract_column(Number *x, const Number *column, size_t count, Number factor, std::ptrdiff_t ahead) {
  constexpr size_t per_cache_line = 64 / sizeof(Number);
  for (size_t i = 0; i < count; i += per_cache_line)
    __builtin_prefetch(reinterpret_cast<const char *>(column + i) + ahead);
#pragma omp simd
  for (size_t i = 0; i < count; ++i)
    x[i] -= product(column[i], factor);
}

// x := U^-1 L^-1 P x. By BLAS this takes twice as long, since most fronts are small.
template <class Number>
void substitute_in(const Fronts &fronts, const Number *factors, const int *swaps, Number *x, Number *local) {
  constexpr std::ptrdiff_t ahead = 4096;
  for (const Front &front : fronts.all) {
    const size_t p = front.pivots, n = front.size();
    std::fill(std::copy_n(x + front.first, p, local), local + n, 0);
    for (size_t j = 0; j < p; ++j)
      std::swap(local[j], local[swaps[front.first + j] - 1]);
    for (size_t j = 0; j < p; ++j)
      subtract_column(local + j + 1, factors + front.place_of(j + 1, j), n - j - 1, local[j], ahead);
    std::copy_n(local, p, x + front.first);
    for (size_t i = p; i < n; ++i)
      x[front.border[i - p]] += local[i];
  }
  for (size_t f = fronts.all.size(); f-- > 0;) {
    const Front &front = fronts.all[f];
    const size_t p = front.pivots;
    Number *own = x + front.first;
    const auto four_columns_back = -static_cast<std::ptrdiff_t>(4 * front.size() * sizeof(Number));
    for (size_t j = front.size(); j-- > p;)
      subtract_column(own, factors + front.place_of(0, j), p, x[front.border[j - p]], -ahead);
    for (size_t j = p; j-- > 0;) {
      const Number *column = factors + front.place_of(0, j);
      own[j] = product(own[j], column[j]);
      subtract_column(own, column, j, own[j], four_columns_back);
    }
  }
}

GALERKIT_VECTORIZED void substitute(const Fronts &fronts, const double *factors, const int *swaps, double *x,
                                    double *local) {
  substitute_in(fronts, factors, swaps, x, local);
}
GALERKIT_VECTORIZED void substitute(const Fronts &fronts, const Complex *factors, const int *swaps,
                                    Complex *x, Complex *local) {
  substitute_in(fronts, factors, swaps, x, local);
}

template <class Number> class FrontsOf final : public FrontFactors {
public:
  bool factor(const Triplets &matrix) override {
    if (!fronts)
      fronts.emplace(matrix);
    turns = matrix.turns;
    if (!fronts->places.empty() && eliminate(matrix) && solves_trial(matrix))
      return true;
    factors = std::vector<Number>(); // Those of a library need the room.
    return false;
  }

  void solve(View values) override {
    const std::span x(reinterpret_cast<Number *>(values.data()), turns.size());
    work.resize(x.size());
    in_front.resize(x.size());
    for (size_t i = 0; i < x.size(); ++i)
      work[turns[i]] = row_scales[i] * x[i];
    substitute(*fronts, factors.data(), swaps.data(), work.data(), in_front.data());
    for (size_t i = 0; i < x.size(); ++i)
      x[i] = work[turns[i]];
  }

private:
  using Block = DenseBlock<Number>;

  static const Number *values_of(const Triplets &matrix) {
    return reinterpret_cast<const Number *>(matrix.values.data());
  }

  Block block11(const Front &front) {
    return {&factors[front.left_start], front.pivots, front.pivots, front.size()};
  }
  Block block21(const Front &front) {
    return {factors.data() + front.place_of(front.pivots, 0), front.border.size(), front.pivots,
            front.size()};
  }
  Block block12(const Front &front) {
    return {factors.data() + front.place_of(0, front.pivots), front.pivots, front.border.size(),
            front.pivots};
  }

  // With each row scaled to a sum of 1, so that the choice of pivots is fair.
  void load(const Triplets &matrix) {
    const Number *values = values_of(matrix);
    row_scales.assign(matrix.size, 0);
    for (size_t k = 0; k < matrix.rows.size(); ++k)
      row_scales[matrix.rows[k]] += size_of(values[k]);
    for (double &scale : row_scales)
      scale = 1 / scale;
    factors.assign(fronts->entries, 0);
    for (size_t k = 0; k < matrix.rows.size(); ++k)
      factors[fronts->places[k]] += row_scales[matrix.rows[k]] * values[k];
  }

  void add_update(const Front &child, const Number *update, const Front &front, Number *A22) {
    const std::vector<int> &to = child.in_parent;
    const size_t count = to.size(), p = front.pivots,
                 among_pivots = std::ranges::lower_bound(to, static_cast<int>(p)) - to.begin();
    for (size_t j = 0; j < count; ++j, update += count) {
      Number *stored = &factors[front.place_of(0, to[j])];
      const size_t in_factors = j < among_pivots ? count : among_pivots;
      for (size_t i = 0; i < in_factors; ++i)
        stored[to[i]] += update[i];
      for (size_t i = in_factors, column = (to[j] - p) * front.border.size(); i < count; ++i)
        A22[column + to[i] - p] += update[i];
    }
  }

  // P A11 = L U, and then A12 := L^-1 P A12, A21 := A21 U^-1, A22 -= A21 A12. The diagonal of U is
  // stored as its inverse.
  bool eliminate(const Triplets &matrix) {
    load(matrix);
    swaps.resize(matrix.size);
    std::vector<std::vector<Number>> updates(fronts->all.size());
    for (size_t f = 0; f < updates.size(); ++f) {
      const Front &front = fronts->all[f];
      const size_t b = front.border.size();
      updates[f].resize(b * b);
      for (const size_t child : front.children)
        add_update(fronts->all[child], std::exchange(updates[child], {}).data(), front, updates[f].data());
      const Block LU = block11(front);
      if (!LU.factor(&swaps[front.first]))
        return false;
      if (b > 0) {
        LU.divide_by_lower(&swaps[front.first], block12(front));
        LU.divide_from_right_by_upper(block21(front));
        Block{updates[f].data(), b, b, b}.subtract_product(block21(front), block12(front));
      }
      for (size_t j = 0; j < front.pivots; ++j)
        factors[front.place_of(j, j)] = 1.0 / factors[front.place_of(j, j)];
    }
    return true;
  }

  // Small pivots show in the residual, and a matrix that is nearly singular in the error.
  bool solves_trial(const Triplets &matrix) {
    constexpr double largest_residual = 1e-12, largest_error = 1e-2;
    const auto subtract_image = [&](const std::vector<Number> &of, std::vector<Number> &from) {
      for (size_t k = 0; k < matrix.rows.size(); ++k)
        from[matrix.rows[k]] -= values_of(matrix)[k] * of[matrix.columns[k]];
    };
    std::vector<Number> known(matrix.size), residual(matrix.size);
    for (size_t i = 0; i < known.size(); ++i)
      known[i] = to_real((i * i * 2654435761U >> 8U & 255U) + 1) / 256;
    subtract_image(known, residual);
    std::vector<Number> x = residual; // It is to become -known.
    solve({reinterpret_cast<double *>(x.data()), x.size() * sizeof(Number) / sizeof(double)});
    subtract_image(x, residual);
    for (size_t i = 0; i < x.size(); ++i)
      if (!(row_scales[i] * size_of(residual[i]) < largest_residual &&
            size_of(x[i] + known[i]) < largest_error))
        return false;
    return true;
  }

  std::optional<Fronts> fronts;
  std::vector<int> turns, swaps;
  Vector row_scales;
  std::vector<Number> factors, work, in_front;
};

} // namespace

std::unique_ptr<FrontFactors> front_factors(bool is_complex) {
  if (is_complex)
    return std::make_unique<FrontsOf<Complex>>();
  return std::make_unique<FrontsOf<double>>();
}

} // namespace galerkit

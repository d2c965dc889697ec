#include <galerkit/spectral/lobatto_transform.h>

#include <algorithm>

namespace galerkit {
namespace {

constexpr size_t largest_tabulated_degree = 1500;
constexpr size_t lanes = 4, group = 8; // Rows are taken a group at a time, half of them of each parity.

GALERKIT_VECTORIZED void sum_by_parity(const double *table, size_t row, ConstView series, double *even,
                                       double *odd) {
  for (size_t n = 0; n < series.size(); n += group) {
    std::array<double, group> c{};
    for (size_t k = 0; k < std::min(group, series.size() - n); ++k)
      c[k] = series[n + k];
    const double *t = table + n * row;
#pragma omp simd
    for (size_t j = 0; j < row; ++j) {
      even[j] += c[0] * t[j] + c[2] * t[2 * row + j] + c[4] * t[4 * row + j] + c[6] * t[6 * row + j];
      odd[j] += c[1] * t[row + j] + c[3] * t[3 * row + j] + c[5] * t[5 * row + j] + c[7] * t[7 * row + j];
    }
  }
}

GALERKIT_VECTORIZED void moments_by_parity(const double *table, size_t row, const double *even,
                                           const double *odd, View moments) {
  using Pack = double __attribute__((vector_size(lanes * sizeof(double)), aligned(8), may_alias));
  for (size_t n = 0; n < moments.size(); n += group) {
    Pack sums[group] = {};
    for (size_t j = 0; j < row; j += lanes) {
#pragma GCC unroll 8
      for (size_t k = 0; k < group; ++k)
        sums[k] += *reinterpret_cast<const Pack *>((k % 2 == 0 ? even : odd) + j) *
                   *reinterpret_cast<const Pack *>(table + (n + k) * row + j);
    }
#pragma GCC unroll 8
    for (size_t k = 0; k < group; ++k)
      if (n + k < moments.size())
        moments[n + k] = (sums[k][0] + sums[k][1]) + (sums[k][2] + sums[k][3]);
  }
}

} // namespace

LobattoTransform::LobattoTransform(size_t polynomial_degree)
    : degree(polynomial_degree), rule(gauss_lobatto(degree)) {
  if (degree > largest_tabulated_degree)
    return;
  row = (degree / 2 + lanes) / lanes * lanes;
  table.resize((degree + group) * row);
  for (size_t j = 0; j <= degree / 2; ++j) {
    const Vector values = legendre.moments(Vector{1}, Vector{rule.nodes[j]}, degree);
    for (size_t n = 0; n <= degree; ++n)
      table[n * row + j] = values[n];
  }
}

Vector LobattoTransform::to_values(ConstView series) const {
  if (table.empty())
    return legendre.values(series, rule.nodes);
  AlignedVector parts(2 * row);
  Vector values(degree + 1);
  sum_by_parity(table.data(), row, series, parts.data(), &parts[row]);
  for (size_t j = 0; j <= degree / 2; ++j) {
    values[degree - j] = parts[j] - parts[row + j];
    values[j] = parts[j] + parts[row + j];
  }
  return values;
}

Vector LobattoTransform::to_series(ConstView values) const {
  Vector series(degree + 1);
  if (table.empty()) {
    for (size_t j = 0; j <= degree; ++j)
      series[j] = rule.weights[j] * values[j];
    series = legendre.moments(series, rule.nodes, degree);
  } else {
    AlignedVector parts(2 * row);
    for (size_t j = 0; j <= degree / 2; ++j) {
      const double mirrored = 2 * j == degree ? 0 : values[degree - j];
      parts[j] = rule.weights[j] * (values[j] + mirrored);
      parts[row + j] = rule.weights[j] * (values[j] - mirrored);
    }
    moments_by_parity(table.data(), row, parts.data(), &parts[row], series);
  }
  // The rule is one degree short of integrating L_N^2, which changes that norm.
  for (int n = 0; n < static_cast<int>(degree); ++n)
    series[n] *= n + 0.5;
  series[degree] *= to_real(degree) / 2;
  return series;
}

double tail_of(ConstView series) {
  // Two at least, since every other coefficient of a symmetric function is 0.
  constexpr size_t least_terms = 2, terms_per_extra = 32;
  const double largest = max_norm(series);
  return largest == 0
             ? 0
             : max_norm(series.last(std::min(series.size(), least_terms + series.size() / terms_per_extra))) /
                   largest;
}

} // namespace galerkit

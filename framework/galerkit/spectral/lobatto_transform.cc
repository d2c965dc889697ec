#include <galerkit/spectral/lobatto_transform.h>

#include <algorithm>

namespace galerkit {
namespace {

constexpr size_t lanes = 16, largest_tabulated_degree = 1500;

GALERKIT_VECTORIZED void sum_by_parity(const double *table, size_t row, ConstView series, double *even,
                                       double *odd) {
  for (size_t j = 0; j < row; j += lanes) {
    std::array<double, lanes> even_sums{}, odd_sums{};
    for (size_t n = 0; n < series.size(); n += 2) {
      const double a = series[n], b = n + 1 < series.size() ? series[n + 1] : 0;
#pragma omp simd
      for (size_t lane = 0; lane < lanes; ++lane) {
        even_sums[lane] += a * table[n * row + j + lane];
        odd_sums[lane] += b * table[(n + 1) * row + j + lane];
      }
    }
    std::ranges::copy(even_sums, even + j);
    std::ranges::copy(odd_sums, odd + j);
  }
}

GALERKIT_VECTORIZED void moments_by_parity(const double *table, size_t row, const double *even,
                                           const double *odd, View moments) {
  for (size_t n = 0; n < moments.size(); ++n) {
    const double *weights = n % 2 == 0 ? even : odd;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < row / 2; ++j)
      sum += weights[j] * table[n * row + j] + weights[j + row / 2] * table[n * row + j + row / 2];
    moments[n] = sum;
  }
}

} // namespace

LobattoTransform::LobattoTransform(size_t polynomial_degree)
    : degree(polynomial_degree), rule(gauss_lobatto(degree)) {
  if (degree > largest_tabulated_degree)
    return;
  row = (degree / 2 + lanes) / lanes * lanes;
  table.resize((degree + 2) * row);
  for (size_t j = 0; j <= degree / 2; ++j) {
    const Vector values = legendre.moments(Vector{1}, Vector{rule.nodes[j]}, degree);
    for (size_t n = 0; n <= degree; ++n)
      table[n * row + j] = values[n];
  }
}

Vector LobattoTransform::to_values(ConstView series) const {
  if (table.empty())
    return legendre.values(series, rule.nodes);
  Vector parts(2 * row), values(degree + 1);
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
    Vector parts(2 * row);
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
  const double largest = max_norm(series);
  return largest == 0 ? 0 : max_norm(series.last(std::min(series.size(), 2 + series.size() / 32))) / largest;
}

} // namespace galerkit

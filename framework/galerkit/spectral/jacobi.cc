#include <galerkit/spectral/jacobi.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace galerkit {
namespace {

// The classical polynomials obey J_(m+1) = (slope x + offset) J_m - back J_(m-1).
struct Step {
  double slope, offset, back;
};

std::vector<Step> recurrence(const Jacobi &family, size_t count) {
  const double a = std::abs(family.k), b = std::abs(family.l);
  std::vector<Step> steps{{(a + b + 2) / 2, (a - b) / 2, 0}};
  while (steps.size() < count) {
    const double m = to_real(steps.size()), s = 2 * m + a + b, divisor = 2 * (m + 1) * (m + a + b + 1) * s;
    steps.push_back({(s + 1) * (s + 2) * s / divisor, (s + 1) * (a * a - b * b) / divisor,
                     2 * (m + a) * (m + b) * (s + 2) / divisor});
  }
  return steps;
}

// The factor of (3) that turns a classical polynomial into a generalized one.
double boundary_factor(const Jacobi &family, double x) {
  return std::pow(1 - x, std::max(-family.k, 0)) * std::pow(1 + x, std::max(-family.l, 0));
}

constexpr size_t block = 128;
using Block = std::array<double, block>;

// Runs the recurrence on a block of points from the start values `now`, and shows `use` each degree.
template <class Use>
void recur(const std::vector<Step> &steps, size_t count, const Block &x, Block now, const Use &use) {
  Block before{};
  for (size_t m = 0; m < count; ++m) {
    use(m, now);
    const Step step = steps[m];
#pragma omp simd
    for (size_t j = 0; j < block; ++j) {
      const double next = (step.slope * x[j] + step.offset) * now[j] - step.back * before[j];
      before[j] = now[j];
      now[j] = next;
    }
  }
}

GALERKIT_VECTORIZED Block sum_series(const std::vector<Step> &steps, ConstView series, const Block &x,
                                     const Block &start) {
  Block sums{};
  recur(steps, series.size(), x, start, [&](size_t m, const Block &now) {
    for (size_t j = 0; series[m] != 0 && j < block; j += 32)
#pragma omp simd
      for (size_t i = j; i < j + 32; ++i)
        sums[i] += series[m] * now[i];
  });
  return sums;
}

GALERKIT_VECTORIZED void add_moments(const std::vector<Step> &steps, const Block &x, const Block &start,
                                     View moments) {
  recur(steps, moments.size(), x, start, [&](size_t m, const Block &now) {
    std::array<double, 8> sums{};
    for (size_t j = 0; j < block; j += sums.size())
#pragma omp simd
      for (size_t lane = 0; lane < sums.size(); ++lane)
        sums[lane] += now[j + lane];
    for (const double sum : sums)
      moments[m] += sum;
  });
}

} // namespace

double Jacobi::norm_squared(size_t n) const {
  const int a = std::abs(k), b = std::abs(l);
  const double m = to_real(n - lowest_degree());
  double norm = std::ldexp(1, a + b + 1) / (2 * m + a + b + 1);
  for (int i = 1; i <= a; ++i)
    norm *= (m + i) / (m + b + i);
  return norm;
}

double Jacobi::derivative_factor(size_t n, size_t order) const {
  if (order == 0 || order > n)
    return order == 0 ? 1 : 0;
  const double m = to_real(n);
  // The lecture prints -n for k > -1 and l <= -1 too.
  const double first = k < 0 && l < 0 ? -2 * (m + k + l + 1) : k < 0 ? -m : l < 0 ? m : (m + k + l + 1) / 2;
  return first * differentiated().derivative_factor(n - 1, order - 1);
}

Vector Jacobi::derivative(ConstView series, size_t order) const {
  Vector result(series.size() > order ? series.size() - order : 0);
  for (size_t n = std::max(order, lowest_degree()); n < series.size(); ++n)
    result[n - order] = series[n] * derivative_factor(n, order);
  return result;
}

Vector Jacobi::legendre_form(size_t n) const {
  if (k > 0 || l > 0)
    throw std::invalid_argument("a compact Legendre form needs indices of at most 0");
  // Each factor 1 - x or 1 + x lowers one index of the classical polynomial and splits it in two.
  Vector form{1};
  for (int a = -k, b = -l; a + b > 0;) {
    const bool lowers_a = a > 0;
    --(lowers_a ? a : b);
    Vector wider(form.size() + 1);
    for (size_t i = 0; i < form.size(); ++i) {
      const double m = to_real(n - lowest_degree() + i), share = 2 * form[i] / (2 * m + a + b + 2);
      wider[i] += share * (m + 1 + (lowers_a ? a : b));
      wider[i + 1] += share * (m + 1) * (lowers_a ? -1 : 1);
    }
    form = wider;
  }
  return form;
}

Vector Jacobi::values(ConstView series, ConstView points, size_t order) const {
  if (order > 0)
    return differentiated(order).values(derivative(series, order), points);
  const ConstView classical = series.subspan(std::min(lowest_degree(), series.size()));
  const auto steps = recurrence(*this, classical.size());
  Vector result;
  for (size_t first = 0; first < points.size(); first += block) {
    const size_t count = std::min(block, points.size() - first);
    Block x{}, start{};
    for (size_t j = 0; j < count; ++j)
      start[j] = boundary_factor(*this, x[j] = points[first + j]);
    std::copy_n(sum_series(steps, classical, x, start).begin(), count, std::back_inserter(result));
  }
  return result;
}

Vector Jacobi::values(size_t n, ConstView points, size_t order) const {
  Vector series(n + 1);
  series[n] = 1;
  return values(series, points, order);
}

Vector Jacobi::moments(ConstView weights, ConstView points, size_t degree) const {
  Vector result(degree + 1);
  const View classical = View(result).subspan(std::min(lowest_degree(), result.size()));
  const auto steps = recurrence(*this, classical.size());
  for (size_t first = 0; first < points.size(); first += block) {
    Block x{}, start{};
    for (size_t j = 0; j < std::min(block, points.size() - first); ++j)
      start[j] = weights[first + j] * boundary_factor(*this, x[j] = points[first + j]);
    add_moments(steps, x, start, classical);
  }
  return result;
}

} // namespace galerkit

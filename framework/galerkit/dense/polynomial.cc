#include <galerkit/dense/polynomial.h>

#include <galerkit/dense/lapack.h>

#include <algorithm>

namespace galerkit {
namespace {

// p(z) and p'(z), by Horner's rule.
std::pair<WideComplex, WideComplex> value_and_slope(const Polynomial &p, WideComplex z) {
  WideComplex value = 0, slope = 0;
  for (size_t k = p.size(); k-- > 0;) {
    slope = slope * z + value;
    value = value * z + p[k];
  }
  return {value, slope};
}

// A small root beside large ones has their round-off, until Newton's method takes that away.
WideComplex polished(const Polynomial &p, WideComplex root) {
  constexpr int most_steps = 20;
  for (int step = 0; step < most_steps; ++step) {
    const auto [value, slope] = value_and_slope(p, root);
    const WideComplex next = root - value / slope;
    if (!(std::abs(value_and_slope(p, next).first) < std::abs(value)))
      break;
    root = next;
  }
  return root;
}

} // namespace

std::vector<WideComplex> roots_of(Polynomial p) {
  while (!p.empty() && p.back() == 0.0L)
    p.pop_back();
  p.erase(p.begin(), std::ranges::find_if(p, [](WideComplex c) { return c != 0.0L; }));
  if (p.size() < 3)
    return p.size() == 2 ? std::vector{-p[0] / p[1]} : std::vector<WideComplex>();
  const size_t n = p.size() - 1;
  const long double unit = std::pow(std::abs(p[0] / p[n]), 1.0L / static_cast<long double>(n));
  std::vector<std::complex<double>> companion(n * n), values(n), work(2 * n);
  for (size_t k = 0; k < n; ++k) {
    companion[(n - 1) * n + k] =
        std::complex<double>(-p[k] / p[n] / std::pow(unit, static_cast<long double>(n - k)));
    if (!std::isfinite(std::abs(companion[(n - 1) * n + k])))
      return {};
    if (k > 0)
      companion[(k - 1) * n + k] = 1;
  }
  Vector real_work(2 * n);
  const int size = static_cast<int>(n), one = 1, room = 2 * size;
  int missed = 0;
  zgeev_("N", "N", &size, companion.data(), &size, values.data(), nullptr, &one, nullptr, &one, work.data(),
         &room, real_work.data(), &missed, 1, 1);
  std::vector<WideComplex> roots;
  for (auto k = static_cast<size_t>(missed); k < n; ++k)
    if (const WideComplex root = polished(p, unit * WideComplex(values[k])); may_vanish_at(p, root))
      roots.push_back(root);
  return roots;
}

bool may_vanish_at(const Polynomial &p, WideComplex z) {
  constexpr long double round_off = 1e-11; // The coefficients are sums of products of rounded numbers.
  long double size = 0;
  for (size_t k = p.size(); k-- > 0;)
    size = size * std::abs(z) + std::abs(p[k]);
  return std::abs(value_and_slope(p, z).first) <= round_off * size;
}

} // namespace galerkit

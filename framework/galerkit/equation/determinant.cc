#include <galerkit/equation/determinant.h>

#include <bit>
#include <cstdint>

namespace galerkit {
namespace {

// A sum, and that of the sizes of its terms.
struct Tally {
  long double net = 0, gross = 0;
};

WideComplex raised(WideComplex base, size_t power) {
  WideComplex result = 1;
  while (power-- > 0)
    result *= base;
  return result;
}

} // namespace

// By minors, row after row. An elimination would divide, and could not tell a cancellation from a small
// number.
Bivariate determinant(const std::vector<Monomial> &entries, size_t rows) {
  constexpr size_t most_minors = 70; // Those of a full matrix of eight rows.
  constexpr long double cancelled = 1e-12;
  using Minors = std::map<std::uint64_t, std::map<std::array<size_t, 2>, Tally>>; // By their columns.
  Minors minors;
  minors[0][{0, 0}] = {1, 1};
  for (size_t row = 0; row < rows; ++row) {
    Minors larger;
    for (const auto &entry : entries)
      for (const auto &[columns, minor] : minors) {
        if (entry.row != row || entry.factor == 0 || (columns >> entry.column & 1U) != 0)
          continue;
        const long double factor =
            std::popcount(columns >> entry.column) % 2 == 0 ? entry.factor : -entry.factor;
        auto &sum = larger[columns | std::uint64_t{1} << entry.column];
        for (const auto &[powers, tally] : minor) {
          Tally &target = sum[{powers[0] + entry.powers[0], powers[1] + entry.powers[1]}];
          target = {target.net + factor * tally.net, target.gross + std::abs(factor) * tally.gross};
        }
      }
    if (larger.empty() || larger.size() > most_minors)
      return {};
    minors = std::move(larger);
  }
  Bivariate result;
  for (const auto &[powers, tally] : minors.begin()->second)
    if (std::abs(tally.net) > cancelled * tally.gross)
      result[powers] = tally.net;
  return result;
}

Polynomial at_fixed_b(const Bivariate &p, WideComplex b) {
  Polynomial in_a;
  for (const auto &[powers, coefficient] : p) {
    in_a.resize(powers[0] + 1);
    in_a.back() += coefficient * raised(b, powers[1]);
  }
  return in_a;
}

std::vector<Polynomial> growing_roots(const Bivariate &p, WideComplex phase) {
  std::map<size_t, size_t> highest_b; // For each power of a.
  for (const auto &entry : p)
    highest_b[entry.first[0]] = entry.first[1];
  std::vector<Polynomial> edges;
  for (size_t top = p.empty() ? 0 : highest_b.rbegin()->first; top > 0;) {
    // The terms a^top b^j and a^k b^l balance for alpha = (l - j)/(top - k).
    const auto alpha = [&](size_t k) {
      return (to_real(highest_b[k]) - to_real(highest_b[top])) / to_real(top - k);
    };
    size_t bottom = top;
    for (const auto &entry : highest_b)
      if (entry.first < top && alpha(entry.first) > (bottom < top ? alpha(bottom) : 0))
        bottom = entry.first;
    if (bottom == top)
      break;
    Polynomial &edge = edges.emplace_back(top - bottom + 1);
    for (const auto &[k, power] : highest_b)
      if (k == top || (k >= bottom && k < top && alpha(k) == alpha(bottom)))
        edge[k - bottom] = p.at({k, power}) * raised(phase, power);
    top = bottom;
  }
  return edges;
}

} // namespace galerkit

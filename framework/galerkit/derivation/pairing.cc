#include <galerkit/derivation/pairing.h>

#include <galerkit/typed/evaluation.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace galerkit {
namespace {

// How much an equation is about a field.
// A second derivative in space counts most, then a rate, then a first derivative.
int affinity(Expression equation, const std::string &field) {
  constexpr int any = 1, first_derivative = 2, rate = 4, second_derivative = 8;
  int kinds = 0;
  for (const auto &jet : jet_variables(expanded(equation)))
    if (jet.function == field)
      kinds |= any |
               (jet.order_in_space() > 1    ? second_derivative
                : jet.order_in_space() == 1 ? first_derivative
                                            : 0) |
               (jet.t > 0 ? rate : 0);
  return kinds * kinds; // So that one strong pair outweighs two middling ones.
}

using Affinities = std::vector<std::vector<int>>; // For each equation, to each field.

// Swaps partners for as long as that raises the sum of the affinities.
Pairing improved(Pairing pairing, const Affinities &of) {
  for (bool has_improved = true; std::exchange(has_improved, false);)
    for (size_t k = 0; k < pairing.size(); ++k)
      for (size_t other = 0; other < k; ++other)
        if (of[k][pairing[other]] + of[other][pairing[k]] > of[k][pairing[k]] + of[other][pairing[other]]) {
          std::swap(pairing[k], pairing[other]);
          has_improved = true;
        }
  return pairing;
}

} // namespace

std::vector<Pairing> pairings(const Expressions &equations, const Names &fields) {
  Affinities affinities;
  for (const Expression equation : equations) {
    auto &row = affinities.emplace_back();
    for (const auto &field : fields)
      row.push_back(affinity(equation, field));
  }
  const auto misses = [&](const Pairing &pairing) {
    size_t count = 0;
    for (size_t k = 0; k < pairing.size(); ++k)
      count += affinities[k][pairing[k]] == 0 ? 1 : 0;
    return count;
  };
  Pairing listed(fields.size());
  std::iota(listed.begin(), listed.end(), 0);
  const Pairing by_affinity = improved(listed, affinities);
  if (by_affinity == listed)
    return {listed};
  return misses(by_affinity) < misses(listed) ? std::vector{by_affinity, listed}
                                              : std::vector{listed, by_affinity};
}

} // namespace galerkit

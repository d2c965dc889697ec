#include "support.h"

#include <galerkit/dense/band_matrix.h>

namespace galerkit {
namespace {

// Random entries make nearly every column pivot. A ragged band has rows of all lengths.
template <class Number> void expect_solves(size_t n, size_t width, bool is_ragged, Number phase) {
  Dice dice;
  const auto random = [&] { return dice.real(0.5, 1) * (dice.below(2) == 0 ? phase : Number(1)); };
  Banded<Number> matrix(n, width);
  std::vector<Number> known;
  for (size_t i = 0; i < n; ++i) {
    const size_t reach = is_ragged ? dice.below(width + 1) : width;
    for (size_t j = i - std::min(i, reach); j < std::min(n, i + reach + 1); ++j)
      matrix(i, j) = random() * std::pow(1e30, i % 3);
    known.push_back(random());
  }
  std::vector<Number> one = matrix * known, two;
  for (const Number value : one)
    two.insert(two.end(), {value, 2.0 * value});
  matrix.factor();
  matrix.solve(one);
  matrix.solve_by_rows(two);
  for (size_t i = 0; i < n; ++i)
    for (const Number found : {one[i], two[2 * i], two[2 * i + 1] / 2.0})
      EXPECT_LT(std::abs(found - known[i]), 1e-9) << n << " rows of width " << width << ", row " << i;
}

TEST(BandMatrix, RecoversAKnownSolutionAtEveryWidth) {
  for (const size_t n : {1U, 2U, 7U, 60U})
    for (size_t width = 0; width < 20; ++width)
      for (const bool is_ragged : {false, true}) {
        expect_solves(n, width, is_ragged, -1.0);
        expect_solves(n, width, is_ragged, std::complex(-0.6, 0.8));
      }
}

} // namespace
} // namespace galerkit

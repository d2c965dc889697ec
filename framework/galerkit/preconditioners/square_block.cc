// With p = gamma q, the system is [M, gamma A; H/gamma, -M]. Adding both off-diagonal blocks to the last
// makes it solvable by one solve each with M + H/gamma and M + gamma A, and moves the spectrum by a factor of
// about 2 only, whatever the mesh (Axelsson's preconditioned square block method).
#include <galerkit/preconditioners/preconditioners.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/threads.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

struct Sums {
  Vector with_H, with_A;
  double gamma = 0; ///< 0 if the matrix lacks the structure, as when the energy has no gradient term.
};

Sums sums_of(const BlockMatrix &matrix) {
  const Vector &H = matrix.block(0, 0), &M = matrix.block(1, 0), &A = matrix.block(1, 1);
  const Sparsity &pattern = matrix.pattern(0, 0);
  if (parallel::any(!M.empty() && (H.empty() || A.empty())))
    return {};
  // A stiffness matrix has zero row sums, so those of H show its multiple of M.
  Vector reaction;
  double stiffness_in_H = 0, stiffness_in_A = 0;
  for (Index row = 0; row + 1 < pattern.row_starts.size(); ++row) {
    double sum_H = 0, sum_M = 0;
    for (size_t k = pattern.row_starts[row]; k < pattern.row_starts[row + 1]; ++k) {
      sum_H += H[k];
      sum_M += M[k];
    }
    // The vertex functions of a quadratic triangle have mean 0, and show nothing.
    constexpr double least_row_sum = 0.1; // As a share of the diagonal.
    const size_t diagonal = pattern.diagonal(row);
    reaction.push_back(sum_M > least_row_sum * M[diagonal] ? sum_H / sum_M : 0);
    stiffness_in_H += H[diagonal] - reaction.back() * M[diagonal];
    stiffness_in_A += A[diagonal];
  }
  const double sum_H = parallel::sum(stiffness_in_H),
               gamma = std::sqrt(sum_H / parallel::sum(stiffness_in_A));
  if (!std::isnormal(gamma))
    return {};
  Vector with_H = M, with_A = M;
  add_scaled(with_A, gamma, A);
  // The concave part of the energy is left out, which keeps the matrix definite.
  for (Index row = 0; row < reaction.size(); ++row)
    for (size_t k = pattern.row_starts[row]; k < pattern.row_starts[row + 1]; ++k)
      with_H[k] += (H[k] - std::min(0.0, (reaction[row] + reaction[pattern.columns[k]]) / 2) * M[k]) / gamma;
  return {with_H, with_A, gamma};
}

} // namespace

LinearMap square_block(const BlockMatrix &matrix, LinearMap (*inner)(const BlockMatrix &), double &balance) {
  const Sums sums = sums_of(matrix);
  if (sums.gamma == 0)
    return {};
  const auto approximate = [&](const Vector &values) -> LinearMap {
    const auto single = std::make_shared<BlockMatrix>(matrix.of_field(0));
    single->filled_block(0, 0) = values;
    const LinearMap inverse = inner(*single);
    return inverse ? [single, inverse](View x) { inverse(x); } : inverse;
  };
  const LinearMap first = approximate(sums.with_H), second = first ? approximate(sums.with_A) : first;
  if (!second)
    return {};
  balance = sums.gamma;
  return [&matrix, first, second, gamma = balance](View values) {
    const Space &space = matrix.layout.space(0);
    const View h = space.field(values, 0), q = space.field(values, 1);
    for_each_range(h.size(), entries_per_part, [=](size_t from, size_t to) {
      for (size_t i = from; i < to; ++i)
        h[i] = h[i] / gamma + q[i];
    });
    first(h);
    space.distribute(h);
    matrix.add_product(1, 0, -1, h, q);
    space.collect(q);
    second(q);
    for_each_range(h.size(), entries_per_part, [=, owned = space.owned](size_t from, size_t to) {
      for (size_t i = from; i < to; ++i) {
        h[i] = i < owned ? h[i] + q[i] : 0;
        q[i] *= gamma;
      }
    });
  };
}

} // namespace galerkit

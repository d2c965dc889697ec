// With the diagonal raised at each pin, B = A + d e e^T is regular. A pin is then one more border, which
// takes that back: it has the column e, the row d e, and 1 in the corner.
// Eliminating x leaves a small dense system:
//
//   (R^T B^-1 C - D) y = R^T B^-1 r - s,     x = B^-1 r - B^-1 C y.
#include <galerkit/sparse/bordered_solver.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The sign of the sum of B_ij G_ji, for the blocks B = (f, g) and G = (g, f).
double sign_of_coupling(const BlockMatrix &matrix, size_t f, size_t g) {
  double sum = 0;
  if (const Vector &G = matrix.block(g, f); !G.empty())
    matrix.for_each_in(f, g, [&, &entries = matrix.pattern(g, f)](size_t row, size_t column, double value) {
      sum += value * G[entries.position(static_cast<Index>(column - matrix.layout.offset(g)),
                                        static_cast<Index>(row - matrix.layout.offset(f)))];
    });
  return parallel::sum(sum) > 0 ? 1 : -1;
}

// An entry like those of the field's Schur complement: its own block, or for a pressure -B A^-1 G. With their
// sign, a definite one stays definite, as multigrid needs.
double typical_diagonal(const BlockMatrix &matrix, size_t field) {
  const auto size = [&](size_t f, size_t g) { return parallel::max(max_norm(matrix.block(f, g))); };
  const auto sign = [&](size_t f) { return parallel::sum(sum_of(matrix.diagonal(f))) < 0 ? -1 : 1; };
  double typical = sign(field) * size(field, field);
  for (size_t other = 0; other < matrix.fields(); ++other)
    if (const double own = size(other, other); other != field && own > 0 && !matrix.layout.is_scalar(other))
      if (const double through = size(field, other) * size(other, field) / own; through > std::abs(typical))
        typical = -sign_of_coupling(matrix, field, other) * sign(other) * through;
  return typical != 0 ? typical : 1;
}

// Raises the diagonal there, and gives the border that takes it back.
Border raise_diagonal(BlockMatrix &matrix, const Pin &pin) {
  const auto [field, node, rank] = pin;
  const bool has_nodes = matrix.layout.space(field).owned > 0;
  const bool is_here =
      rank ? *rank == parallel::rank() : parallel::sum_below(has_nodes ? 1 : 0) == 0 && has_nodes;
  const double d = typical_diagonal(matrix, field);
  if (!is_here)
    return {};
  matrix.filled_block(field, field)[matrix.pattern(field, field).diagonal(node)] += d;
  const size_t unknown = matrix.layout.offset(field) + node;
  return {{unknown, {1}}, {unknown, {d}}};
}

} // namespace

void BorderedSolver::factor(BlockMatrix A, std::vector<Border> given, const DenseMatrix &D,
                            const std::vector<Pin> &pins) {
  GALERKIT_ASSERT(D.size() == given.size(), "a row of the corner for each border");
  borders = std::move(given);
  for (const Pin &pin : pins)
    borders.push_back(raise_diagonal(A, pin));
  responses.assign(borders.size(), Vector());
  const size_t size = A.layout.size();
  inner->factor(std::move(A));
  complement = DenseMatrix(borders.size());
  for (size_t j = 0; j < borders.size(); ++j) {
    responses[j].resize(size);
    add_scaled(View(responses[j]).subspan(borders[j].column.first), 1, borders[j].column.values);
    inner->solve(responses[j]);
    std::ranges::copy(measured(responses[j]), complement.column(j).begin());
    if (j < D.size())
      add_scaled(complement.column(j), -1, D.column(j));
    else
      complement(j, j) -= 1;
  }
}

void BorderedSolver::solve(View x, View y) {
  inner->solve(x);
  Vector all = measured(x);
  add_scaled(all, -1, y);
  complement.solve(all);
  for (size_t j = 0; j < borders.size(); ++j)
    add_scaled(x, -all[j], responses[j]);
  std::copy_n(all.begin(), y.size(), y.begin());
}

Vector BorderedSolver::measured(ConstView x) const {
  Vector products;
  for (const auto &border : borders)
    products.push_back(dot(border.row.values, x.subspan(border.row.first)));
  parallel::sum(products);
  return products;
}

} // namespace galerkit

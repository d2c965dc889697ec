#include <galerkit/preconditioners/preconditioners.h>

#include <galerkit/base/parallel.h>
#include <galerkit/trilinos/algebraic_multigrid.h>

#include <malloc.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// P gives each node of a space by the corners of a cell that it lies in. Its rows are not stored, since they
// would take a fifth of the matrix's memory.
class Prolongation {
public:
  Prolongation(const Space &fine, const std::vector<bool> &is_fixed)
      : linear(*fine.linear()), homes(fine.size(), {0, static_cast<Index>(fine.per_cell)}) {
    for (Index cell = 0; cell < fine.cell_count(); ++cell)
      for (Index i = 0; i < fine.per_cell; ++i)
        if (const Index node = fine.nodes_of(cell)[i]; node < is_fixed.size() && !is_fixed[node])
          homes[node] = {cell, i};
    constexpr double round_off = 1e-12; // In a shape that vanishes at the node.
    for (size_t i = 0; i < fine.per_cell; ++i) {
      for (Index j = 0; j < linear.per_cell; ++j)
        if (const double weight = linear.backend->shape(j, value_slot, fine.support[i]);
            std::abs(weight) > round_off)
          by_shape.add(j, weight);
      by_shape.end_row();
    }
    by_shape.end_row(); // The empty row of the fixed nodes.
  }

  /// Calls visit(corner, weight). A corner may hang.
  template <class Visit> void for_each_corner(size_t node, const Visit &visit) const {
    const auto [cell, i] = homes[node];
    for (size_t k = by_shape.starts[i]; k < by_shape.starts[i + 1]; ++k)
      visit(linear.nodes_of(cell)[by_shape.nodes[k]], by_shape.weights[k]);
  }

  /// The same with the nodes that they hang from in place of hanging corners.
  template <class Visit> void for_each_parent(size_t node, const Visit &visit) const {
    for_each_corner(node, [&](Index corner, double weight) {
      if (corner < linear.owned_and_ghosts)
        return visit(corner, weight);
      const Combinations &hanging = linear.hanging;
      for (size_t row = corner - linear.owned_and_ghosts, k = hanging.starts[row];
           k < hanging.starts[row + 1]; ++k)
        visit(hanging.nodes[k], weight * hanging.weights[k]);
    });
  }

private:
  const Space &linear;
  std::vector<std::pair<Index, Index>> homes; // A cell of each node, and its shape there.
  Combinations by_shape;
};

// ML's aggregates suit linear elements.
// On its own, it took three times as long for Poisson's equation at degree 2.
class CycleOverDegrees {
public:
  CycleOverDegrees(const BlockMatrix &of_matrix, size_t of_field)
      : matrix(of_matrix), field(of_field), space(matrix.layout.space(field)), linear(*space.linear()),
        pattern(matrix.pattern(field, field)), values(matrix.block(field, field)),
        inverse_diagonal(matrix.diagonal(field)), P(space, matrix.uncoupled_rows(field)),
        coarse_cycle(algebraic_multigrid(coarse_matrix(), 0)), e(space.size()),
        of_other_ranks(parallel::size() > 1 ? space.size() : 0), coarse(linear.size()) {
    for (Index row = 0; row < space.owned; ++row)
      inverse_diagonal[row] = 1 / inverse_diagonal[row];
  }

  // Gauss-Seidel forward, the coarse correction, and Gauss-Seidel backward. With A = L + D + U, the first
  // sweep solves (L + D) e = b, and so leaves the residual -U e.
  void operator()(View b) {
    for (size_t row = 0; row < space.owned; ++row)
      e[row] = (b[row] - left_part(row)) * inverse_diagonal[row];
    ask_other_ranks();
    std::ranges::fill(coarse, 0);
    for (size_t row = 0; row < space.owned; ++row)
      P.for_each_corner(row, [&, r = -others_part(row) - right_part(row)](Index corner, double weight) {
        coarse[corner] += weight * r;
      });
    linear.collect(coarse);
    coarse_cycle(coarse);
    linear.distribute(coarse);
    for (size_t row = 0; row < space.owned; ++row)
      P.for_each_corner(row, [&](Index corner, double weight) { e[row] += weight * coarse[corner]; });
    ask_other_ranks();
    for (size_t row = space.owned; row-- > 0;)
      b[row] = e[row] =
          (b[row] - others_part(row) - left_part(row) - right_part(row)) * inverse_diagonal[row];
  }

private:
  // Of a row times e, without the diagonal.
  double left_part(size_t row) const {
    return sparse_dot(values.data(), pattern.columns.data(), pattern.row_starts[row], pattern.diagonal(row),
                      e.data());
  }
  double right_part(size_t row) const {
    return sparse_dot(values.data(), pattern.columns.data(), pattern.diagonal(row) + 1,
                      pattern.row_starts[row + 1], e.data());
  }
  double others_part(size_t row) const { return of_other_ranks.empty() ? 0 : of_other_ranks[row]; }

  // Updates the ghosts of e, and finds what the other ranks' cells add to (L + U) e.
  void ask_other_ranks() {
    if (parallel::size() == 1)
      return;
    space.distribute(e);
    std::ranges::fill(of_other_ranks, 0);
    for (size_t row = space.owned; row < space.owned_and_ghosts; ++row)
      of_other_ranks[row] = left_part(row) + right_part(row);
    space.collect(of_other_ranks);
  }

  // P^T A P, to which each rank adds what its own cells give.
  BlockMatrix coarse_matrix() const {
    BlockMatrix result(FieldLayout(space.linear(), 1));
    const Sparsity &entries = result.pattern(0, 0);
    Vector &sums = result.filled_block(0, 0), row_of_AP(linear.size());
    for (size_t row = 0; row < pattern.rows(); ++row) {
      const auto for_each_target = [&](const auto &visit) {
        P.for_each_parent(row, [&](Index parent, double weight) {
          for (size_t k = entries.row_starts[parent]; k < entries.row_starts[parent + 1]; ++k)
            visit(sums[k], weight, row_of_AP[entries.columns[k]]);
        });
      };
      for_each_target([](double &, double, double &product) { product = 0; });
      for (size_t k = pattern.row_starts[row]; k < pattern.row_starts[row + 1]; ++k)
        P.for_each_parent(pattern.columns[k],
                          [&](Index parent, double weight) { row_of_AP[parent] += values[k] * weight; });
      for_each_target([](double &sum, double weight, double product) { sum += weight * product; });
    }
    return result;
  }

  const BlockMatrix &matrix;
  size_t field;
  const Space &space, &linear;
  const Sparsity &pattern;
  const Vector &values;
  Vector inverse_diagonal;
  Prolongation P;
  LinearMap coarse_cycle;
  Vector e, of_other_ranks, coarse;
};

} // namespace

LinearMap multigrid_for(const BlockMatrix &matrix, size_t field) {
  if (matrix.layout.space(field).degree == 1)
    return algebraic_multigrid(matrix, field);
  return [cycle = std::make_shared<CycleOverDegrees>(matrix, field)](View values) { (*cycle)(values); };
}

LinearMap multigrid_by_field(const BlockMatrix &matrix) {
  if (!has_diagonal(matrix))
    return {};
  std::vector<LinearMap> cycles(matrix.fields());
  for (size_t f = 0; f < cycles.size(); ++f)
    cycles[f] = multigrid_for(matrix, f);
  malloc_trim(0); // Setting up leaves as much free memory as the cycles use.
  return [cycles, &layout = matrix.layout](View values) {
    for (size_t f = 0; f < cycles.size(); ++f)
      cycles[f](layout.field(values, f));
  };
}

} // namespace galerkit

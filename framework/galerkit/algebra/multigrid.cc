#include <galerkit/algebra/preconditioners.h>

#include <galerkit/algebra/epetra.h>

#include <Teuchos_ParameterList.hpp>
#include <malloc.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit {
namespace {

// For a matrix of one field.
class AlgebraicCycle {
public:
  explicit AlgebraicCycle(const BlockMatrix &single)
      : numbering(single.layout), matrix(numbering.convert(single)), from(matrix->RowMap()),
        to(matrix->RowMap()) {
    // ML drops entries below a fixed size, so the matrix must not carry its units.
    unit = std::ldexp(1, std::ilogb(matrix->NormInf()));
    matrix->Scale(1 / unit);
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults("SA", options);
    options.set("ML output", 0);
    options.set("aggregation: type", "Uncoupled");
    options.set("eigen-analysis: type", "Anorm"); // The default starts from a random vector.
    options.set("smoother: type", "ML Gauss-Seidel");
    options.set("smoother: Gauss-Seidel efficient symmetric",
                true); // Forward before the coarse level, backward after.
    options.set("smoother: sweeps", 1);
    // Together these halve the iterations, on triangles and on squares. The usual damping of 4/3 is too weak
    // because the norm overrates the largest eigenvalue.
    options.set("prec type", "MGW");
    options.set("aggregation: damping factor", 1.8);
    options.set("coarse: max size", 500);
    multigrid = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix, options);
  }

  void operator()(View values) {
    numbering.gather(values, {from.Values(), numbering.places.size()});
    multigrid->ApplyInverse(from, to);
    to.Scale(1 / unit);
    numbering.scatter({to.Values(), numbering.places.size()}, values);
  }

private:
  EpetraNumbering numbering;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  Epetra_Vector from, to;
  double unit = 1;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> multigrid;
};

// Row i gives node i of a space by the nodes of the linear one. It is empty for a node that is fixed.
Combinations prolongation(const Space &fine, const Space &linear, const std::vector<bool> &is_fixed) {
  std::vector<std::pair<Index, Index>> home(fine.size(),
                                            {0, fine.per_cell}); // A cell of each node, and its shape there.
  for (Index cell = 0; cell < fine.cell_count(); ++cell)
    for (Index i = 0; i < fine.per_cell; ++i)
      home[fine.nodes_of(cell)[i]] = {cell, i};
  Vector shapes;
  for (size_t k = 0; k < fine.per_cell * linear.per_cell; ++k)
    shapes.push_back(
        linear.backend->shape(k % linear.per_cell, value_slot, fine.support[k / linear.per_cell]));
  Combinations rows;
  rows.reserve(fine.owned_and_ghosts, linear.per_cell);
  for (size_t node = 0; node < fine.owned_and_ghosts; ++node) {
    const auto [cell, i] = home[node];
    for (size_t j = 0; j < linear.per_cell && i < fine.per_cell && !is_fixed[node]; ++j) {
      const double weight = shapes[i * linear.per_cell + j];
      const Index corner = linear.nodes_of(cell)[j];
      if (std::abs(weight) > 1e-12 && corner < linear.owned_and_ghosts)
        rows.add(corner, weight);
      else if (const size_t row = corner - linear.owned_and_ghosts; std::abs(weight) > 1e-12)
        for (size_t k = linear.hanging.starts[row]; k < linear.hanging.starts[row + 1]; ++k)
          rows.add(linear.hanging.nodes[k], weight * linear.hanging.weights[k]);
    }
    rows.end_row();
  }
  return rows;
}

Combinations transposed(const Combinations &rows, size_t columns) {
  Combinations result{std::vector<size_t>(columns + 2), rows.nodes, rows.weights};
  for (const Index column : rows.nodes)
    ++result.starts[column + 2];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  for (Index row = 0; row < rows.size(); ++row)
    for (size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const size_t to = result.starts[rows.nodes[k] + 1]++;
      result.nodes[to] = row;
      result.weights[to] = rows.weights[k];
    }
  result.starts.pop_back();
  return result;
}

// ML's aggregates suit linear elements. On its own, it took three times as long for Poisson's equation at
// degree 2.
class CycleOverDegrees {
public:
  CycleOverDegrees(const BlockMatrix &of_matrix, size_t of_field)
      : matrix(of_matrix), field(of_field), space(matrix.layout.space(field)), linear(*space.linear()),
        pattern(matrix.pattern(field, field)), values(matrix.block(field, field)),
        inverse_diagonal(matrix.diagonal(field)), below_diagonal(pattern.rows()),
        P(prolongation(space, linear, fixed_nodes())), coarse_cycle(coarse_matrix()), e(space.size()),
        r(space.size()), coarse(linear.size()) {
    for (Index row = 0; row < space.owned; ++row)
      inverse_diagonal[row] = 1 / inverse_diagonal[row];
    for (Index row = 0; row < pattern.rows(); ++row)
      below_diagonal[row] = static_cast<Index>(pattern.position(row, row) - pattern.row_starts[row]);
  }

  // Gauss-Seidel forward, the coarse correction, and Gauss-Seidel backward. With A = L + D + U, the first
  // sweep solves (L + D) e = b, and so leaves the residual -U e.
  void operator()(View b) {
    for (size_t row = 0; row < space.owned; ++row)
      e[row] = (b[row] - left_part(row)) * inverse_diagonal[row];
    start_with_other_ranks();
    for (size_t row = 0; row < space.owned; ++row)
      r[row] -= right_part(row);
    std::ranges::fill(coarse, 0);
    for (size_t row = 0; row < space.owned; ++row)
      for (size_t k = P.starts[row]; k < P.starts[row + 1]; ++k)
        coarse[P.nodes[k]] += P.weights[k] * r[row];
    linear.collect(coarse);
    coarse_cycle(coarse);
    linear.distribute(coarse);
    for (size_t row = 0; row < space.owned; ++row)
      e[row] += P.row(row, coarse);
    start_with_other_ranks();
    for (size_t row = space.owned; row-- > 0;)
      b[row] = e[row] = (b[row] + r[row] - left_part(row) - right_part(row)) * inverse_diagonal[row];
  }

private:
  // Of a row times e, without the diagonal.
  double left_part(size_t row) const {
    const size_t first = pattern.row_starts[row];
    return sparse_dot(values.data(), pattern.columns.data(), first, first + below_diagonal[row], e.data());
  }
  double right_part(size_t row) const {
    return sparse_dot(values.data(), pattern.columns.data(),
                      pattern.row_starts[row] + below_diagonal[row] + 1, pattern.row_starts[row + 1],
                      e.data());
  }

  // Updates the ghosts of e, and sets r to what the other ranks' cells add to -(L + U) e.
  void start_with_other_ranks() {
    space.distribute(e);
    std::ranges::fill(r, 0);
    for (size_t row = space.owned; row < space.owned_and_ghosts; ++row)
      r[row] = -left_part(row) - right_part(row);
    space.collect(r);
  }

  std::vector<bool> fixed_nodes() const {
    std::vector<bool> is_fixed(pattern.rows(), true);
    for (size_t row = 0; row < pattern.rows(); ++row)
      for (size_t k = pattern.row_starts[row]; k < pattern.row_starts[row + 1] && is_fixed[row]; ++k)
        is_fixed[row] = values[k] == 0 || pattern.columns[k] == row;
    return is_fixed;
  }

  // P^T A P, to which each rank adds what its own cells give.
  BlockMatrix coarse_matrix() const {
    const Combinations R = transposed(P, linear.owned_and_ghosts);
    BlockMatrix result(FieldLayout(space.linear(), 1));
    const Sparsity &entries = result.pattern(0, 0);
    Vector &sums = result.filled_block(0, 0), row_of_product(linear.size());
    for (Index row = 0; row < entries.rows(); ++row) {
      for (size_t k = entries.row_starts[row]; k < entries.row_starts[row + 1]; ++k)
        row_of_product[entries.columns[k]] = 0;
      for (size_t m = R.starts[row]; m < R.starts[row + 1]; ++m)
        for (size_t i = R.nodes[m], k = pattern.row_starts[i]; k < pattern.row_starts[i + 1]; ++k)
          for (size_t j = pattern.columns[k], l = P.starts[j]; l < P.starts[j + 1]; ++l)
            row_of_product[P.nodes[l]] += R.weights[m] * values[k] * P.weights[l];
      for (size_t k = entries.row_starts[row]; k < entries.row_starts[row + 1]; ++k)
        sums[k] = row_of_product[entries.columns[k]];
    }
    return result;
  }

  const BlockMatrix &matrix;
  size_t field;
  const Space &space, &linear;
  const Sparsity &pattern;
  const Vector &values;
  Vector inverse_diagonal;
  std::vector<Index> below_diagonal;
  Combinations P;
  AlgebraicCycle coarse_cycle;
  Vector e, r, coarse;
};

LinearMap cycle_for(const BlockMatrix &matrix, size_t field) {
  if (matrix.layout.space(field).degree > 1)
    return [cycle = std::make_shared<CycleOverDegrees>(matrix, field)](View values) { (*cycle)(values); };
  BlockMatrix single = matrix.of_field(field);
  single.filled_block(0, 0) = matrix.block(field, field);
  return [cycle = std::make_shared<AlgebraicCycle>(single)](View values) { (*cycle)(values); };
}

} // namespace

LinearMap multigrid_by_field(const BlockMatrix &matrix) {
  if (!has_diagonal(matrix))
    return {};
  std::vector<LinearMap> cycles(matrix.fields());
  for (size_t f = 0; f < cycles.size(); ++f)
    cycles[f] = cycle_for(matrix, f);
  malloc_trim(0); // Setting up leaves as much free memory as the cycles use.
  return [cycles, &layout = matrix.layout](View values) {
    for (size_t f = 0; f < cycles.size(); ++f)
      cycles[f](layout.field(values, f));
  };
}

} // namespace galerkit

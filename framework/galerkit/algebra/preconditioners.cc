#include <galerkit/algebra/preconditioners.h>

#include <galerkit/base/parallel.h>

#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// A matrix for one field, on the pattern of its diagonal block.
std::unique_ptr<Epetra_FECrsMatrix> on_field(const BlockMatrix &like, size_t field, const Vector &values) {
  BlockMatrix single = like.of_field(field);
  single.filled_block(0, 0) = values;
  return EpetraNumbering(single.layout).convert(single);
}

bool has_diagonal(const BlockMatrix &blocks) {
  bool lacks = false;
  for (size_t f = 0; f < blocks.fields(); ++f)
    for (Index row = 0; row < blocks.layout.space(f).owned && !lacks; ++row)
      lacks = blocks.block(f, f).empty() || blocks.block(f, f)[blocks.pattern(f, f).position(row, row)] == 0;
  return !parallel::any(lacks);
}

class Cycle {
public:
  Cycle(const BlockMatrix &like, size_t field, const Vector &values) : matrix(on_field(like, field, values)) {
    // ML drops entries below a fixed size, so the matrix must not carry its units.
    unit = std::ldexp(1, std::ilogb(matrix->NormInf()));
    matrix->Scale(1 / unit);
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults("SA", options);
    options.set("ML output", 0);
    options.set("aggregation: type", "Uncoupled");
    options.set("eigen-analysis: type", "Anorm"); // The default starts from a random vector.
    options.set("smoother: type", "ML symmetric Gauss-Seidel");
    options.set("smoother: sweeps", 1);
    options.set("coarse: max size", 500);
    multigrid = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix, options);
  }

  void operator()(View values) const {
    Epetra_Vector image(Epetra_DataAccess::View, matrix->RowMap(), values.data());
    multigrid->ApplyInverse(Epetra_Vector(image), image);
    image.Scale(1 / unit);
  }

private:
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  double unit = 1;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> multigrid;
};

// With p = gamma q, the system is [M, gamma A; H/gamma, -M]. Adding both off-diagonal blocks to the last
// makes it solvable by one cycle each on M + H/gamma and M + gamma A, and moves the spectrum by a factor
// of about 2 only, whatever the mesh (Axelsson's preconditioned square block method).
class SquareBlockPreconditioner {
public:
  /// Nothing if the matrix lacks the structure, as when the energy has no gradient term.
  static std::unique_ptr<SquareBlockPreconditioner> of(const BlockMatrix &matrix) {
    const Vector &H = matrix.block(0, 0), &M = matrix.block(1, 0), &A = matrix.block(1, 1);
    const Sparsity &pattern = matrix.pattern(0, 0);
    if (parallel::any(!M.empty() && (H.empty() || A.empty())))
      return nullptr;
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
      const size_t diagonal = pattern.position(row, row);
      reaction.push_back(sum_M > 0.1 * M[diagonal] ? sum_H / sum_M : 0);
      stiffness_in_H += H[diagonal] - reaction.back() * M[diagonal];
      stiffness_in_A += A[diagonal];
    }
    const double sum_H = parallel::sum(stiffness_in_H),
                 gamma = std::sqrt(sum_H / parallel::sum(stiffness_in_A));
    if (!std::isnormal(gamma))
      return nullptr;
    Vector with_H = M, with_A = M;
    add_scaled(with_A, gamma, A);
    // The concave part of the energy is left out, which keeps the matrix definite.
    for (Index row = 0; row < reaction.size(); ++row)
      for (size_t k = pattern.row_starts[row]; k < pattern.row_starts[row + 1]; ++k)
        with_H[k] +=
            (H[k] - std::min(0.0, (reaction[row] + reaction[pattern.columns[k]]) / 2) * M[k]) / gamma;
    return std::make_unique<SquareBlockPreconditioner>(matrix, with_H, with_A, gamma);
  }

  SquareBlockPreconditioner(const BlockMatrix &matrix, const Vector &with_H, const Vector &with_A,
                            double balance)
      : gamma(balance), first(matrix, 0, with_H), second(matrix, 0, with_A),
        mass(on_field(matrix, 0, matrix.block(1, 0))) {}

  void operator()(View values) const {
    const size_t n = values.size() / 2;
    Vector h(n);
    for (size_t i = 0; i < n; ++i)
      h[i] = values[2 * i] / gamma + values[2 * i + 1];
    first(h);
    Vector q = h;
    multiply(*mass, q);
    for (size_t i = 0; i < n; ++i)
      q[i] = values[2 * i + 1] - q[i];
    second(q);
    for (size_t i = 0; i < n; ++i) {
      values[2 * i] = h[i] + q[i];
      values[2 * i + 1] = gamma * q[i];
    }
  }

  const double gamma;

private:
  Cycle first, second;
  std::unique_ptr<Epetra_FECrsMatrix> mass;
};

} // namespace

void multiply(const Epetra_CrsMatrix &matrix, View values) {
  Epetra_Vector image(Epetra_DataAccess::View, matrix.RowMap(), values.data());
  matrix.Multiply(false, Epetra_Vector(image), image);
}

Preconditioner incomplete_lu(const BlockMatrix &blocks, Epetra_CrsMatrix &matrix) {
  if (!has_diagonal(blocks) || parallel::any(matrix.NumMyRows() == 0))
    return {};
  const auto factors = parallel::size() == 1
                           ? std::shared_ptr<Ifpack_Preconditioner>(std::make_shared<Ifpack_ILU>(&matrix))
                           : std::make_shared<Ifpack_AdditiveSchwarz<Ifpack_ILU>>(&matrix, 0);
  if (parallel::any(factors->Initialize() != 0 || factors->Compute() != 0))
    return {};
  return {[factors](View values) {
    Epetra_Vector image(Epetra_DataAccess::View, factors->OperatorDomainMap(), values.data());
    factors->ApplyInverse(Epetra_Vector(image), image);
  }};
}

Preconditioner multigrid_by_field(const BlockMatrix &blocks, const EpetraNumbering &numbering) {
  if (!has_diagonal(blocks))
    return {};
  const auto cycles = std::make_shared<std::deque<Cycle>>();
  std::vector<std::vector<size_t>> entries(blocks.fields());
  for (size_t f = 0; f < blocks.fields(); ++f) {
    cycles->emplace_back(blocks, f, blocks.block(f, f));
    for (size_t i = 0; i < numbering.places.size(); ++i)
      if (numbering.places[i] >= blocks.layout.offset(f) && numbering.places[i] < blocks.layout.offset(f + 1))
        entries[f].push_back(i);
  }
  return {[cycles, entries](View values) {
    for (size_t f = 0; f < entries.size(); ++f) {
      Vector part(entries[f].size());
      std::ranges::transform(entries[f], part.begin(), [&](size_t i) { return values[i]; });
      (*cycles)[f](part);
      for (size_t k = 0; k < part.size(); ++k)
        values[entries[f][k]] = part[k];
    }
  }};
}

Preconditioner square_block_multigrid(const BlockMatrix &blocks) {
  const std::shared_ptr square = SquareBlockPreconditioner::of(blocks);
  return square ? Preconditioner{[square](View values) { (*square)(values); }, {1, square->gamma}}
                : Preconditioner();
}

} // namespace galerkit

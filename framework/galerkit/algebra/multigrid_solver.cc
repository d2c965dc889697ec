#include <galerkit/algebra/multigrid_solver.h>

#include <galerkit/algebra/epetra.h>
#include <galerkit/algebra/gmres.h>
#include <galerkit/base/parallel.h>

#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <cmath>

namespace galerkit {
namespace {

constexpr size_t iteration_limit = 60;
constexpr double reduction = 3e-3; // Newton's method does the rest.

void multiply(const Epetra_CrsMatrix &matrix, View values) {
  Epetra_Vector image(Epetra_DataAccess::View, matrix.RowMap(), values.data());
  matrix.Multiply(false, Epetra_Vector(image), image);
}

class Cycle {
public:
  Cycle(const BlockMatrix &pattern, const Vector &values) : matrix(to_epetra(pattern, 1, {&values})) {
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
    if (parallel::any(!M.empty() && (H.empty() || A.empty())))
      return nullptr;
    // A stiffness matrix has zero row sums, so those of H show its multiple of M.
    Vector reaction;
    double stiffness_in_H = 0, stiffness_in_A = 0;
    for (Index row = 0; row + 1 < matrix.row_starts.size(); ++row) {
      double sum_H = 0, sum_M = 0;
      for (size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
        sum_H += H[k];
        sum_M += M[k];
      }
      // The vertex functions of a quadratic triangle have mean 0, and show nothing.
      const size_t diagonal = matrix.position(row, row);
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
      for (size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k)
        with_H[k] += (H[k] - std::min(0.0, (reaction[row] + reaction[matrix.columns[k]]) / 2) * M[k]) / gamma;
    return std::make_unique<SquareBlockPreconditioner>(matrix, with_H, with_A, gamma);
  }

  SquareBlockPreconditioner(const BlockMatrix &matrix, const Vector &with_H, const Vector &with_A,
                            double balance)
      : gamma(balance), first(matrix, with_H), second(matrix, with_A),
        mass(to_epetra(matrix, 1, {&matrix.block(1, 0)})) {}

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

class MultigridSolver final : public LinearSolver {
public:
  explicit MultigridSolver(size_t &counter) : most_iterations(counter) {}

  void factor(BlockMatrix given) override {
    direct.reset();
    preconditioner = nullptr;
    blocks.emplace(std::move(given));
    matrix = to_epetra(*blocks);
    if (blocks->fields == 1) {
      preconditioner = [cycle = std::make_shared<Cycle>(*blocks, blocks->block(0, 0))](View values) {
        (*cycle)(values);
      };
    } else if (const std::shared_ptr square = SquareBlockPreconditioner::of(*blocks)) {
      gamma = square->gamma;
      preconditioner = [square](View values) { (*square)(values); };
    }
  }

  void solve(View values) override {
    if (preconditioner && iterate(values))
      return;
    if (!direct) {
      auto solver = amesos_solver();
      solver->factor(*blocks);
      direct = std::move(solver);
    }
    direct->solve(values);
  }

private:
  // Preconditioned from the left, so that the residual which GMRES reduces measures the error.
  bool iterate(View values) {
    Vector owned(blocks->space.owned * blocks->fields);
    interleave(blocks->space, values, owned);
    // GMRES works on (u, p/gamma), whose parts have one unit.
    const auto scale_p = [&](View x, double factor) {
      for (size_t i = 1; blocks->fields == 2 && i < x.size(); i += 2)
        x[i] *= factor;
    };
    preconditioner(owned);
    scale_p(owned, 1 / gamma);
    const auto iterations = gmres(
        [&](View x) {
          scale_p(x, gamma);
          multiply(*matrix, x);
          preconditioner(x);
          scale_p(x, 1 / gamma);
        },
        owned, reduction, iteration_limit);
    most_iterations = std::max(most_iterations, iterations.value_or(iteration_limit));
    scale_p(owned, gamma);
    if (iterations)
      separate(blocks->space, owned, values);
    return iterations.has_value();
  }

  size_t &most_iterations;
  std::optional<BlockMatrix> blocks;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  LinearMap preconditioner;
  double gamma = 1;
  std::unique_ptr<LinearSolver> direct;
};

} // namespace

std::unique_ptr<LinearSolver> multigrid_solver(size_t &most_iterations) {
  return std::make_unique<MultigridSolver>(most_iterations);
}

} // namespace galerkit

#include <galerkit/sparse/linear_solver.h>

#include <algorithm>

namespace galerkit {

// NOLINTNEXTLINE(performance-unnecessary-value-param): other solvers change them.
void LinearSolver::factor_complex(BlockMatrix real, BlockMatrix imaginary, const Dirichlet &dirichlet) {
  BlockMatrix matrix = real.tiled(2);
  for (const size_t i : {0, 1}) {
    matrix.add(i, i, Vector(real.fields(), 1), real);
    matrix.add(i, 1 - i, Vector(real.fields(), i == 0 ? -1 : 1), imaginary);
  }
  matrix.fix(dirichlet);
  factor(std::move(matrix));
}

} // namespace galerkit

// For the blocks [A G; B C] of velocities u and a pressure p, with C nearly empty, the preconditioner solves
//
//   S p = r_p,   A u = r_u - G p,   where S = C - B A^-1 G,
//
// with multigrid for each velocity. Let D be the diagonal of A, T = C - B D^-1 G, and theta the share of D
// that comes from a mass matrix. Then
//
//   S^-1 = theta T^-1 + (1 - theta) diag(T)^-1
//
// is right within factors that depend on neither the mesh nor the step (Cahouet and Chabard, "Some fast 3D
// finite element solvers for the generalized Stokes problem"). It knows nothing of convection.
#include <galerkit/preconditioners/preconditioners.h>

#include <galerkit/base/parallel.h>
#include <galerkit/trilinos/algebraic_multigrid.h>

#include <EpetraExt_MatrixMatrix.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

View owned_part(const FieldLayout &layout, View values, size_t field) {
  return layout.field(values, field).first(layout.space(field).owned);
}

double zeros_on_diagonal(const BlockMatrix &matrix, size_t field) {
  const Vector diagonal = matrix.diagonal(field);
  return parallel::sum(static_cast<double>(
      std::ranges::count(ConstView(diagonal).first(matrix.layout.space(field).owned), 0)));
}

// A stiffness matrix has zero row sums, except beside a fixed node.
double share_of_mass(const BlockMatrix &matrix, const std::vector<size_t> &velocities) {
  double sums = 0, diagonals = 0;
  for (const size_t f : velocities) {
    const Sparsity &entries = matrix.pattern(f, f);
    const Vector &values = matrix.block(f, f);
    const std::vector<bool> is_fixed = matrix.uncoupled_rows(f);
    for (size_t row = 0; row < entries.rows(); ++row) {
      const size_t first = entries.row_starts[row], count = entries.row_starts[row + 1] - first;
      if (std::ranges::any_of(std::span(entries.columns).subspan(first, count),
                              [&](Index node) { return is_fixed[node]; }))
        continue;
      sums += sum_of(ConstView(values).subspan(first, count));
      diagonals += values[entries.diagonal(row)];
    }
  }
  const double share = parallel::sum(sums) / parallel::sum(diagonals);
  return share > 0 ? std::min(share, 1.0) : 0;
}

std::unique_ptr<Epetra_CrsMatrix> with_diagonal_velocities(const BlockMatrix &matrix, size_t pressure,
                                                           const std::vector<size_t> &velocities,
                                                           const EpetraNumbering &of_pressure) {
  const auto C = of_pressure.convert(matrix, {pressure, pressure}, of_pressure);
  auto T = std::make_unique<Epetra_CrsMatrix>(Copy, C->RowMap(), 0);
  EpetraExt::MatrixMatrix::Add(*C, false, 1, *T, 1);
  for (const size_t f : velocities) {
    if (!parallel::any(!matrix.block(pressure, f).empty()) ||
        !parallel::any(!matrix.block(f, pressure).empty()))
      continue;
    const EpetraNumbering of_velocity(FieldLayout(matrix.layout.spaces[f], 1));
    const auto B = of_pressure.convert(matrix, {pressure, f}, of_velocity),
               G = of_velocity.convert(matrix, {f, pressure}, of_pressure);
    Epetra_Vector D(G->RowMap());
    of_velocity.gather(matrix.diagonal(f), {D.Values(), of_velocity.places.size()});
    D.Reciprocal(D);
    G->LeftScale(D);
    Epetra_CrsMatrix product(Copy, C->RowMap(), 0);
    EpetraExt::MatrixMatrix::Multiply(*B, false, *G, false, product);
    EpetraExt::MatrixMatrix::Add(product, false, -1, *T, 1);
  }
  T->FillComplete();
  return T;
}

class SaddlePoint {
public:
  SaddlePoint(const BlockMatrix &of_matrix, std::vector<size_t> with_diagonal,
              const std::vector<size_t> &multipliers)
      : matrix(of_matrix), layout(matrix.layout), velocities(std::move(with_diagonal)),
        theta(share_of_mass(matrix, velocities)) {
    for (const size_t f : velocities)
      cycles.push_back(multigrid_for(matrix, f));
    for (const size_t f : multipliers) {
      EpetraNumbering numbering(FieldLayout(layout.spaces[f], 1));
      auto T = with_diagonal_velocities(matrix, f, velocities, numbering);
      Epetra_Vector diagonal(T->RowMap());
      T->ExtractDiagonalCopy(diagonal);
      Pressure &pressure = pressures.emplace_back(Pressure{f, Vector(layout.space(f).owned), 0, {}});
      numbering.scatter({diagonal.Values(), numbering.places.size()}, pressure.diagonal);
      if (parallel::any(std::ranges::count(pressure.diagonal, 0) > 0)) {
        is_regular = false;
        return;
      }
      pressure.on_constants = on_constants(f);
      pressure.cycle = algebraic_multigrid(std::move(numbering), std::move(T));
    }
  }

  void operator()(View values) {
    for (const auto &[field, diagonal, on_constants, cycle] : pressures) {
      const View p = layout.field(values, field);
      const double level = parallel::sum(sum_of(p.first(diagonal.size()))) / on_constants;
      smooth.assign(p.begin(), p.end());
      cycle(smooth);
      for (size_t i = 0; i < diagonal.size(); ++i)
        p[i] = theta * smooth[i] + (1 - theta) * (p[i] / diagonal[i] + level);
    }
    solve_velocities(values);
  }

  bool is_regular = true;

private:
  struct Pressure {
    size_t field;
    Vector diagonal;
    double on_constants; // 1^T S 1. Between walls it is far smaller than the diagonal suggests.
    LinearMap cycle;
  };

  void solve_velocities(View values) {
    for (const auto &pressure : pressures) {
      const View p = layout.field(values, pressure.field);
      layout.space(pressure.field).distribute(p);
      for (const size_t f : velocities)
        matrix.add_product(f, pressure.field, -1, p, layout.field(values, f));
      std::ranges::fill(p.subspan(pressure.diagonal.size()), 0);
    }
    for (size_t k = 0; k < velocities.size(); ++k) {
      layout.space(velocities[k]).collect(layout.field(values, velocities[k]));
      cycles[k](layout.field(values, velocities[k]));
    }
  }

  double on_constants(size_t field) {
    Vector values(layout.size());
    std::ranges::fill(owned_part(layout, values, field), 1);
    solve_velocities(values);
    matrix.multiply(values);
    return parallel::sum(sum_of(owned_part(layout, values, field)));
  }

  const BlockMatrix &matrix;
  const FieldLayout &layout;
  std::vector<size_t> velocities;
  double theta;
  std::vector<LinearMap> cycles;
  std::vector<Pressure> pressures;
  Vector smooth;
};

} // namespace

LinearMap saddle_point(const BlockMatrix &matrix, Vector &units) {
  std::vector<size_t> velocities, multipliers;
  for (size_t f = 0; f < matrix.fields(); ++f)
    (zeros_on_diagonal(matrix, f) > 0 ? multipliers : velocities).push_back(f);
  if (velocities.empty() || multipliers.empty())
    return {};
  const auto largest = [&](size_t f, size_t g) { return parallel::max(max_norm(matrix.block(f, g))); };
  for (const size_t p : multipliers) {
    units[p] = infinity;
    for (const size_t u : velocities)
      units[p] = std::min(units[p], largest(u, u) / largest(u, p));
    if (std::isinf(units[p]))
      return {};
  }
  const auto solver = std::make_shared<SaddlePoint>(matrix, velocities, multipliers);
  return solver->is_regular ? [solver](View values) { (*solver)(values); } : LinearMap();
}

} // namespace galerkit

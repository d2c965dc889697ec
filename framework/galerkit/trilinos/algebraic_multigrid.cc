#include <galerkit/trilinos/algebraic_multigrid.h>

#include <galerkit/base/memory.h>

#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <cmath>

namespace galerkit {
namespace {

// In bytes, a little above what ML takes on squares and triangles.
constexpr size_t setup_per_entry = 8, setup_per_row = 128, cycle_per_row = 48;

class AlgebraicCycle {
public:
  AlgebraicCycle(EpetraNumbering of_nodes, std::unique_ptr<Epetra_CrsMatrix> given)
      : numbering(std::move(of_nodes)), matrix(std::move(given)), from(matrix->RowMap()),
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
    // Forward before the coarse level, backward after.
    options.set("smoother: Gauss-Seidel efficient symmetric", true);
    options.set("smoother: sweeps", 1);
    // Together these halve the iterations, on triangles and on squares. The usual damping of 4/3 is too weak
    // because the norm overrates the largest eigenvalue.
    options.set("prec type", "MGW");
    options.set("aggregation: damping factor", 1.8);
    options.set("coarse: max size", 500);
    require_memory(setup_per_entry * matrix->NumMyNonzeros() + setup_per_row * numbering.places.size());
    multigrid = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix, options);
  }

  void operator()(View values) {
    numbering.gather(values, {from.Values(), numbering.places.size()});
    require_memory(cycle_per_row * numbering.places.size());
    multigrid->ApplyInverse(from, to);
    to.Scale(1 / unit);
    numbering.scatter({to.Values(), numbering.places.size()}, values);
  }

private:
  EpetraNumbering numbering;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  Epetra_Vector from, to;
  double unit = 1;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> multigrid;
};

} // namespace

LinearMap algebraic_multigrid(EpetraNumbering numbering, std::unique_ptr<Epetra_CrsMatrix> matrix) {
  return [cycle = std::make_shared<AlgebraicCycle>(std::move(numbering), std::move(matrix))](View values) {
    (*cycle)(values);
  };
}

LinearMap algebraic_multigrid(const BlockMatrix &matrix, size_t field) {
  EpetraNumbering numbering(FieldLayout(matrix.layout.spaces[field], 1));
  auto block = numbering.convert(matrix, {field, field}, numbering);
  return algebraic_multigrid(std::move(numbering), std::move(block));
}

} // namespace galerkit

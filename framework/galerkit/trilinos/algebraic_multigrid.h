// One cycle of Trilinos ML's smoothed aggregation, on a vector of one field.
#pragma once

#include <galerkit/sparse/gmres.h>
#include <galerkit/trilinos/epetra.h>

namespace galerkit {

LinearMap algebraic_multigrid(EpetraNumbering numbering, std::unique_ptr<Epetra_CrsMatrix> matrix);
/// For a diagonal block. It keeps no reference to the matrix.
LinearMap algebraic_multigrid(const BlockMatrix &matrix, size_t field);

} // namespace galerkit

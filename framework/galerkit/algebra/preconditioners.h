// Approximate inverses from Trilinos, for GMRES. They act on owned entries in the order of an
// EpetraNumbering.
#pragma once

#include <galerkit/algebra/epetra.h>
#include <galerkit/algebra/gmres.h>

namespace galerkit {

struct Preconditioner {
  LinearMap apply; ///< Empty if the matrix lacks the structure that it needs.
  Vector units{};  ///< Of each field, if they are known to differ.
};

/// Ifpack's ILU(0) on each rank. It is nearly exact where a mass matrix dominates, as it does for a short
/// step.
Preconditioner incomplete_lu(const BlockMatrix &blocks, Epetra_CrsMatrix &matrix);

/// A cycle of ML's algebraic multigrid on the diagonal block of each field.
Preconditioner multigrid_by_field(const BlockMatrix &blocks, const EpetraNumbering &numbering);

/// For two fields with the blocks [H, -M; M, A], where M is a mass matrix, A a stiffness matrix and H the sum
/// of both kinds.
Preconditioner square_block_multigrid(const BlockMatrix &blocks);

void multiply(const Epetra_CrsMatrix &matrix, View values);

} // namespace galerkit

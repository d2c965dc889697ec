// Hands matrices and vectors to Trilinos, with the fields of a node numbered together.
#pragma once

#include <galerkit/algebra/block_matrix.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

namespace galerkit {

/// Sums the ranks' parts. `blocks` holds fields * fields arrays on the pattern, each possibly empty.
std::unique_ptr<Epetra_FECrsMatrix> to_epetra(const BlockMatrix &pattern, size_t fields,
                                              const std::vector<const Vector *> &blocks);
std::unique_ptr<Epetra_FECrsMatrix> to_epetra(const BlockMatrix &matrix);

/// From a vector on the space to its owned entries in Trilinos's order, and back.
void interleave(const Space &space, ConstView by_field, View by_node);
void separate(const Space &space, ConstView by_node, View by_field);

} // namespace galerkit

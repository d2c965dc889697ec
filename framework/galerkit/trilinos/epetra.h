// Hands matrices and vectors to Trilinos.
#pragma once

#include <galerkit/sparse/block_matrix.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

namespace galerkit {

/// Trilinos's numbers for the unknowns: rank after rank, and within one by position, which suits the
/// incomplete factorizations and smoothers.
class EpetraNumbering {
public:
  explicit EpetraNumbering(FieldLayout of_fields);

  /// Sums the ranks' parts.
  std::unique_ptr<Epetra_FECrsMatrix> convert(const BlockMatrix &matrix) const {
    return convert(matrix, {0, 0}, *this);
  }
  /// The blocks from this one on, for as many fields as this numbering and that of the columns have.
  std::unique_ptr<Epetra_FECrsMatrix> convert(const BlockMatrix &matrix, std::array<size_t, 2> first_block,
                                              const EpetraNumbering &of_columns) const;
  /// From a vector on the layout to its owned entries in this order, and back.
  void gather(ConstView values, View owned) const;
  void scatter(ConstView owned, View values) const;

  const FieldLayout layout;
  const std::vector<size_t> places; ///< Of the owned unknowns in a vector on the layout.

private:
  Epetra_Map map() const;

  std::vector<int> numbers; // By place, also for ghosts.
};

} // namespace galerkit

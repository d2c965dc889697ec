// A sparse matrix for several fields on one space: a block for each pair of fields, all with the same
// pattern. A rank holds what its own cells contribute; the whole matrix is the sum over the ranks.
#pragma once

#include <galerkit/mesh/dirichlet.h>

namespace galerkit {

class BlockMatrix {
public:
  BlockMatrix(const Space &on_space, size_t field_count);

  /// Values in the order of `columns`. Empty while the block is zero.
  const Vector &block(size_t row_field, size_t column_field) const {
    return blocks[row_field * fields + column_field];
  }

  /// `local[f * fields + g]` is empty, or holds entry (i, j) of the c-th cell at
  /// (i * per_cell + j) * batch.width + c.
  void add(const Batch &batch, const std::vector<Vector> &local);
  /// Turns the rows and columns of fixed unknowns into a multiple of the identity.
  void fix(const Dirichlet &dirichlet);

  size_t position(Index row, Index column) const;

  /// Calls visit(row field, column field, row node, column node, value) for each stored entry.
  template <class Visit> void for_each(const Visit &visit) const {
    for (size_t b = 0; b < blocks.size(); ++b)
      for (Index row = 0; !blocks[b].empty() && row + 1 < row_starts.size(); ++row)
        for (size_t k = row_starts[row]; k < row_starts[row + 1]; ++k)
          visit(b / fields, b % fields, row, columns[k], blocks[b][k]);
  }

  const Space &space;
  size_t fields;
  std::vector<size_t> row_starts;
  std::vector<Index> columns;

private:
  struct Share {
    size_t local;
    Index node;
    double weight;
  };
  void shares_of(size_t cell, std::vector<Share> &shares) const;

  std::vector<Vector> blocks;
};

} // namespace galerkit

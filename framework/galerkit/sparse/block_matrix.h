// A sparse matrix for several fields: a block for each pair of them. Blocks between the same two spaces share
// their pattern. A rank holds what its own cells contribute; the whole matrix is the sum over the ranks.
#pragma once

#include <galerkit/space/dirichlet.h>

namespace galerkit {

/// Which nodes of two spaces share a cell. A scalar shares one with every node.
struct Sparsity {
  Sparsity(const Space &row_space, const Space &column_space);
  size_t rows() const { return row_starts.size() - 1; }
  size_t position(Index row, Index column) const;

  std::vector<size_t> row_starts;
  std::vector<Index> columns;
  std::vector<Index> below_diagonal; ///< In each row, if the two spaces are the same.
  size_t diagonal(size_t row) const { return row_starts[row] + below_diagonal[row]; }
};

/// The sum of values[k] * x[columns[k]] for k from `first` up to `last`,
/// in two chains that do not wait for each other.
inline double sparse_dot(const double *values, const Index *columns, size_t first, size_t last,
                         const double *x) {
  double even = 0, odd = 0;
  size_t k = first;
  for (; k + 1 < last; k += 2) {
    even += values[k] * x[columns[k]];
    odd += values[k + 1] * x[columns[k + 1]];
  }
  return even + odd + (k < last ? values[k] * x[columns[k]] : 0);
}

class BlockMatrix {
public:
  /// A zero matrix. Copies share its patterns, so keep one to copy from.
  explicit BlockMatrix(FieldLayout of_fields);
  /// A zero matrix of `times` x `times` tiles, each of the shape of this one.
  BlockMatrix tiled(size_t times) const;

  /// A zero matrix for one of the fields alone.
  BlockMatrix of_field(size_t field) const;
  /// A copy of the blocks between some of the fields.
  BlockMatrix restricted_to(const std::vector<size_t> &kept) const;

  size_t fields() const { return layout.fields(); }
  const Sparsity &pattern(size_t row_field, size_t column_field) const;
  /// Values in the order of the pattern's columns. Empty while the block is zero.
  const Vector &block(size_t row_field, size_t column_field) const {
    return blocks[row_field * fields() + column_field];
  }
  /// The same, never empty.
  Vector &filled_block(size_t row_field, size_t column_field);

  /// `local[f * fields + g]` is empty, or holds entry (i, j) of the c-th cell at
  ///
  ///   (i * shapes of g + j) * batch.width + c.
  void add(const Batch &batch, const std::vector<Vector> &local);
  /// Adds a matrix to one tile, with a factor for the rows of each of its fields,
  /// and if given for the columns.
  void add(size_t tile_row, size_t tile_column, ConstView row_factors, const BlockMatrix &tile,
           ConstView column_factors = {});
  /// Turns the rows and columns of fixed unknowns into a multiple of the identity, in every tile.
  void fix(const Dirichlet &dirichlet);
  void clear_rows(size_t field, const std::vector<Index> &nodes);

  /// result += factor * block * x on this rank, where x has its ghosts.
  void add_product(size_t row_field, size_t column_field, double factor, ConstView x, View result) const;
  /// The whole matrix times a vector, of which only the owned entries count. The others become 0.
  void multiply(View values) const;
  /// Of a diagonal block, summed over the ranks, at the owned nodes.
  Vector diagonal(size_t field) const;
  /// The rows of a diagonal block with nothing off the diagonal on this rank, which are those of fixed nodes.
  std::vector<bool> uncoupled_rows(size_t field) const;

  /// Calls visit(row, column, value) for each stored entry, with the places that they have in a vector.
  template <class Visit> void for_each(const Visit &visit) const {
    for (size_t f = 0; f < fields(); ++f)
      for (size_t g = 0; g < fields(); ++g)
        for_each_in(f, g, visit);
  }
  template <class Visit> void for_each_in(size_t f, size_t g, const Visit &visit) const {
    const Vector &values = block(f, g);
    if (values.empty())
      return;
    const Sparsity &entries = pattern(f, g);
    for (size_t row = 0; row < entries.rows(); ++row)
      for (size_t k = entries.row_starts[row]; k < entries.row_starts[row + 1]; ++k)
        visit(layout.offset(f) + row, layout.offset(g) + entries.columns[k], values[k]);
  }

  FieldLayout layout;

private:
  /// Whether the 2 x 2 blocks from this one on are all filled, and share their pattern.
  bool is_full_square(size_t f, size_t g) const;

  using Patterns = std::map<std::pair<const Space *, const Space *>, Sparsity>;
  std::shared_ptr<Patterns> patterns = std::make_shared<Patterns>();
  std::vector<Vector> blocks;
  mutable Vector operand; // Of multiply(), kept because fresh memory is slow.
};

} // namespace galerkit

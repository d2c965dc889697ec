#include <galerkit/algebra/block_matrix.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <numeric>

namespace galerkit {

// A hanging node hands its part on to the nodes that it hangs from.
void BlockMatrix::shares_of(size_t cell, std::vector<Share> &shares) const {
  shares.clear();
  for (size_t i = 0; i < space.per_cell; ++i)
    if (const Index node = space.nodes_of(cell)[i]; node < space.owned_and_ghosts)
      shares.push_back({i, node, 1});
    else
      for (size_t row = node - space.owned_and_ghosts, k = space.hanging.starts[row];
           k < space.hanging.starts[row + 1]; ++k)
        shares.push_back({i, space.hanging.nodes[k], space.hanging.weights[k]});
}

BlockMatrix::BlockMatrix(const Space &on_space, size_t field_count)
    : space(on_space), fields(field_count), row_starts(space.owned_and_ghosts + 1), blocks(fields * fields) {
  // Rows are first filled with repeats, then sorted and packed.
  std::vector<Share> shares;
  std::vector<size_t> ends(row_starts.size());
  for (size_t cell = 0; cell < space.cell_count(); ++cell) {
    shares_of(cell, shares);
    for (const auto &row : shares)
      ends[row.node + 1] += shares.size();
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  columns.resize(ends.back());
  for (size_t cell = 0; cell < space.cell_count(); ++cell) {
    shares_of(cell, shares);
    for (const auto &row : shares)
      for (const auto &column : shares)
        columns[ends[row.node]++] = column.node;
  }
  for (size_t row = 0; row < space.owned_and_ghosts; ++row) {
    Index *first = columns.data() + (row == 0 ? 0 : ends[row - 1]), *last = columns.data() + ends[row];
    std::sort(first, last);
    row_starts[row + 1] =
        std::move(first, std::unique(first, last), columns.data() + row_starts[row]) - columns.data();
  }
  columns.resize(row_starts.back());
  columns.shrink_to_fit();
}

size_t BlockMatrix::position(Index row, Index column) const {
  return std::lower_bound(columns.data() + row_starts[row], columns.data() + row_starts[row + 1], column) -
         columns.data();
}

void BlockMatrix::add(const Batch &batch, const std::vector<Vector> &local) {
  std::vector<std::pair<double *, const double *>> present;
  for (size_t b = 0; b < blocks.size(); ++b)
    if (!local[b].empty()) {
      blocks[b].resize(columns.size());
      present.emplace_back(blocks[b].data(), local[b].data());
    }
  std::vector<Share> shares;
  for (size_t c = 0; c < batch.cells; ++c) {
    shares_of(batch.first + c, shares);
    for (const auto &row : shares)
      for (const auto &column : shares) {
        const size_t to = position(row.node, column.node),
                     from = (row.local * space.per_cell + column.local) * batch.width + c;
        for (const auto &[target, source] : present)
          target[to] += row.weight * column.weight * source[from];
      }
  }
}

void BlockMatrix::fix(const Dirichlet &dirichlet) {
  for (size_t b = 0; !dirichlet.empty() && b < blocks.size(); ++b) {
    const size_t row_offset = b / fields * space.size(), column_offset = b % fields * space.size();
    const bool diagonal = b / fields == b % fields;
    if (diagonal)
      blocks[b].resize(columns.size());
    // Not 1, which in other units would dwarf the other rows or vanish beside them.
    const double largest = diagonal ? parallel::max(max_norm(blocks[b])) : 0,
                 entry = largest > 0 ? largest : 1;
    for (size_t row = 0; !blocks[b].empty() && row < space.owned_and_ghosts; ++row)
      for (size_t k = row_starts[row]; k < row_starts[row + 1]; ++k)
        if (dirichlet.is_fixed(row_offset + row) || dirichlet.is_fixed(column_offset + columns[k]))
          blocks[b][k] = diagonal && columns[k] == row && row < space.owned ? entry : 0;
  }
}

} // namespace galerkit

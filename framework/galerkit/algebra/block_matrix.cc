#include <galerkit/algebra/block_matrix.h>

#include <algorithm>
#include <numeric>

namespace galerkit {
namespace {

// A shape of a cell goes to its node, or if that hangs, with weights to the nodes that it hangs from.
struct Share {
  size_t shape;
  Index node;
  double weight;
};

void find_shares(const Space &space, size_t cell, std::vector<Share> &shares) {
  shares.clear();
  for (size_t i = 0; i < space.per_cell; ++i)
    if (const Index node = space.nodes_of(cell)[i]; node < space.owned_and_ghosts)
      shares.push_back({i, node, 1});
    else
      for (size_t row = node - space.owned_and_ghosts, k = space.hanging.starts[row];
           k < space.hanging.starts[row + 1]; ++k)
        shares.push_back({i, space.hanging.nodes[k], space.hanging.weights[k]});
}

} // namespace

// Rows are first filled with repeats, then sorted and packed.
Sparsity::Sparsity(const Space &row_space, const Space &column_space)
    : row_starts(row_space.owned_and_ghosts + 1) {
  const auto for_each_row_of_a_cell = [&](const auto &visit) {
    std::vector<Share> of_rows, of_columns;
    for (size_t cell = 0; cell < row_space.cell_count(); ++cell) {
      find_shares(row_space, cell, of_rows);
      find_shares(column_space, cell, of_columns);
      for (const auto &row : of_rows)
        visit(row.node, of_columns);
    }
  };
  std::vector<size_t> ends(row_starts.size());
  for_each_row_of_a_cell([&](Index row, const auto &shares) { ends[row + 1] += shares.size(); });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  columns.resize(ends.back());
  for_each_row_of_a_cell([&](Index row, const auto &shares) {
    for (const auto &column : shares)
      columns[ends[row]++] = column.node;
  });
  for (size_t row = 0; row < rows(); ++row) {
    Index *first = columns.data() + (row == 0 ? 0 : ends[row - 1]), *last = columns.data() + ends[row];
    std::sort(first, last);
    row_starts[row + 1] =
        std::move(first, std::unique(first, last), columns.data() + row_starts[row]) - columns.data();
  }
  columns.resize(row_starts.back());
  columns.shrink_to_fit();
}

size_t Sparsity::position(Index row, Index column) const {
  return std::lower_bound(columns.data() + row_starts[row], columns.data() + row_starts[row + 1], column) -
         columns.data();
}

BlockMatrix::BlockMatrix(FieldLayout of_fields) : layout(std::move(of_fields)), blocks(fields() * fields()) {}

BlockMatrix BlockMatrix::tiled(size_t times) const {
  BlockMatrix result(layout.repeated(times));
  result.patterns = patterns;
  return result;
}

BlockMatrix BlockMatrix::of_field(size_t field) const {
  BlockMatrix result(FieldLayout(layout.spaces[field], 1));
  result.patterns = patterns;
  return result;
}

const Sparsity &BlockMatrix::pattern(size_t row_field, size_t column_field) const {
  const Space &rows = layout.space(row_field), &columns = layout.space(column_field);
  return patterns->try_emplace({&rows, &columns}, rows, columns).first->second;
}

Vector &BlockMatrix::filled_block(size_t row_field, size_t column_field) {
  Vector &values = blocks[row_field * fields() + column_field];
  values.resize(pattern(row_field, column_field).columns.size());
  return values;
}

void BlockMatrix::add(const Batch &batch, const std::vector<Vector> &local) {
  // The blocks of one pattern share the search for each entry's position.
  struct Group {
    const Space *rows, *columns;
    std::vector<std::pair<double *, const double *>> blocks;
  };
  std::map<const Sparsity *, Group> groups;
  for (size_t b = 0; b < blocks.size(); ++b)
    if (const size_t f = b / fields(), g = b % fields(); !local[b].empty())
      groups.try_emplace(&pattern(f, g), Group{&layout.space(f), &layout.space(g), {}})
          .first->second.blocks.emplace_back(filled_block(f, g).data(), local[b].data());
  std::vector<Share> rows, columns;
  for (const auto &[entries, group] : groups)
    for (size_t c = 0; c < batch.cells; ++c) {
      find_shares(*group.rows, batch.cell_numbers[c], rows);
      find_shares(*group.columns, batch.cell_numbers[c], columns);
      for (const auto &row : rows)
        for (const auto &column : columns) {
          const size_t to = entries->position(row.node, column.node),
                       from = (row.shape * group.columns->per_cell + column.shape) * batch.width + c;
          for (const auto &[target, source] : group.blocks)
            target[to] += row.weight * column.weight * source[from];
        }
    }
}

void BlockMatrix::add(size_t tile_row, size_t tile_column, ConstView row_factors, const BlockMatrix &tile,
                      ConstView column_factors) {
  const size_t n = tile.fields();
  for (size_t f = 0; f < n; ++f)
    for (size_t g = 0; g < n; ++g)
      if (const double factor = row_factors[f] * (column_factors.empty() ? 1 : column_factors[g]);
          factor != 0 && !tile.block(f, g).empty())
        add_scaled(filled_block(tile_row * n + f, tile_column * n + g), factor, tile.block(f, g));
}

void BlockMatrix::fix(const Dirichlet &dirichlet) {
  for (size_t b = 0; !dirichlet.empty() && b < blocks.size(); ++b) {
    const size_t f = b / fields(), g = b % fields();
    if (blocks[b].empty() && (f != g || std::ranges::count(dirichlet.fixed_nodes(f), true) == 0))
      continue;
    Vector &values = filled_block(f, g);
    // Not 1, which in other units would dwarf the other rows or vanish beside them.
    const double largest = f == g ? max_norm(values) : 0, entry = largest > 0 ? largest : 1;
    const Sparsity &entries = pattern(f, g);
    const auto &rows = dirichlet.fixed_nodes(f), &columns = dirichlet.fixed_nodes(g);
    for (size_t row = 0; row < entries.rows(); ++row)
      for (size_t k = entries.row_starts[row]; k < entries.row_starts[row + 1]; ++k)
        if (rows[row] || columns[entries.columns[k]])
          values[k] = f == g && entries.columns[k] == row && row < layout.space(f).owned ? entry : 0;
  }
}

} // namespace galerkit

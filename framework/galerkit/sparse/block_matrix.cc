#include <galerkit/sparse/block_matrix.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/threads.h>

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

constexpr size_t rows_per_part = 8192;

// (p, q) += [a b; c d] (x, y), for four blocks of one pattern. Together they need half the loads.
GALERKIT_VECTORIZED void add_square_product(const Sparsity &entries, size_t first_row, size_t last_row,
                                            std::array<const double *, 6> given, double *p, double *q) {
  const auto [a, b, c, d, x, y] = given;
  for (size_t row = first_row; row < last_row; ++row) {
    double ax = 0, by = 0, cx = 0, dy = 0;
    for (size_t k = entries.row_starts[row]; k < entries.row_starts[row + 1]; ++k) {
      const Index column = entries.columns[k];
      ax += a[k] * x[column];
      by += b[k] * y[column];
      cx += c[k] * x[column];
      dy += d[k] * y[column];
    }
    p[row] += ax + by;
    q[row] += cx + dy;
  }
}

} // namespace

// Each row merges the nodes of the cells around its own.
Sparsity::Sparsity(const Space &row_space, const Space &column_space)
    : row_starts(row_space.owned_and_ghosts + 1), below_diagonal(&row_space == &column_space ? rows() : 0) {
  if (row_space.is_scalar()) {
    columns.resize(row_starts[1] = column_space.owned_and_ghosts);
    std::iota(columns.begin(), columns.end(), 0);
    return;
  }
  std::vector<Share> shares;
  const auto for_each_row_of_a_cell = [&](const auto &visit) {
    for (Index cell = 0; cell < row_space.cell_count(); ++cell) {
      find_shares(row_space, cell, shares);
      for (const auto &row : shares)
        visit(row.node, cell);
    }
  };
  std::vector<size_t> ends(row_starts.size());
  for_each_row_of_a_cell([&](Index row, Index) { ++ends[row + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Index> cells(ends.back());
  for_each_row_of_a_cell([&](Index row, Index cell) { cells[ends[row]++] = cell; });

  std::vector<size_t> cell_starts{0};
  std::vector<Index> of_cells, merged, next;
  for (size_t cell = 0; cell < column_space.cell_count(); ++cell) {
    find_shares(column_space, cell, shares);
    merged.resize(shares.size());
    std::ranges::transform(shares, merged.begin(), &Share::node);
    std::ranges::sort(merged);
    merged.erase(std::unique(merged.begin(), merged.end()), merged.end());
    of_cells.insert(of_cells.end(), merged.begin(), merged.end());
    cell_starts.push_back(of_cells.size());
  }
  columns.reserve(cells.size() * column_space.per_cell); // Pages that stay unused cost nothing.
  for (size_t row = 0; row < rows(); ++row) {
    merged.clear();
    for (size_t k = row == 0 ? 0 : ends[row - 1]; k < ends[row]; ++k) {
      next.resize(merged.size() + cell_starts[cells[k] + 1] - cell_starts[cells[k]]);
      next.erase(std::set_union(merged.begin(), merged.end(), of_cells.data() + cell_starts[cells[k]],
                                of_cells.data() + cell_starts[cells[k] + 1], next.begin()),
                 next.end());
      merged.swap(next);
    }
    columns.insert(columns.end(), merged.begin(), merged.end());
    row_starts[row + 1] = columns.size();
    if (&row_space == &column_space)
      below_diagonal[row] = static_cast<Index>(std::ranges::lower_bound(merged, row) - merged.begin());
  }
}

size_t Sparsity::position(Index row, Index column) const {
  // Rows are short, and counting has no branches to mispredict.
  constexpr size_t longest_counted = 64;
  const size_t first = row_starts[row], last = row_starts[row + 1];
  if (last - first > longest_counted)
    return std::lower_bound(columns.data() + first, columns.data() + last, column) - columns.data();
  Index before = 0;
  for (size_t k = first; k < last; ++k)
    before += columns[k] < column ? 1 : 0;
  return first + before;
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

BlockMatrix BlockMatrix::restricted_to(const std::vector<size_t> &kept) const {
  FieldLayout::Spaces spaces;
  for (const size_t field : kept)
    spaces.push_back(layout.spaces[field]);
  BlockMatrix result{FieldLayout(spaces)};
  result.patterns = patterns;
  for (size_t b = 0; b < result.blocks.size(); ++b)
    result.blocks[b] = block(kept[b / kept.size()], kept[b % kept.size()]);
  return result;
}

const Sparsity &BlockMatrix::pattern(size_t row_field, size_t column_field) const {
  GALERKIT_ASSERT(row_field < fields() && column_field < fields(), "two fields of the layout");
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
  GALERKIT_ASSERT((std::max(tile_row, tile_column) + 1) * n <= fields(), "a tile within the matrix");
  GALERKIT_ASSERT(row_factors.size() == n && (column_factors.empty() || column_factors.size() == n),
                  "a factor for each field of the tile");
  for (size_t f = 0; f < n; ++f)
    for (size_t g = 0; g < n; ++g)
      if (const double factor = row_factors[f] * (column_factors.empty() ? 1 : column_factors[g]);
          factor != 0 && !tile.block(f, g).empty())
        add_scaled(filled_block(tile_row * n + f, tile_column * n + g), factor, tile.block(f, g));
}

void BlockMatrix::add_product(size_t row_field, size_t column_field, double factor, ConstView x,
                              View result) const {
  const Vector &values = block(row_field, column_field);
  if (values.empty())
    return;
  const Sparsity &entries = pattern(row_field, column_field);
  for_each_range(entries.rows(), rows_per_part, [&](size_t first, size_t last) {
    for (size_t row = first; row < last; ++row)
      result[row] += factor * sparse_dot(values.data(), entries.columns.data(), entries.row_starts[row],
                                         entries.row_starts[row + 1], x.data());
  });
}

bool BlockMatrix::is_full_square(size_t f, size_t g) const {
  return std::max(f, g) + 1 < fields() && layout.spaces[f] == layout.spaces[f + 1] &&
         layout.spaces[g] == layout.spaces[g + 1] && std::ranges::none_of(std::array{0, 1, 2, 3}, [&](int k) {
           return block(f + k / 2, g + k % 2).empty();
         });
}

void BlockMatrix::multiply(View values) const {
  GALERKIT_ASSERT(values.size() >= layout.size(), "a value for each entry of the layout");
  Vector &x = operand;
  x.resize(values.size());
  for_each_range(x.size(), entries_per_part, [&](size_t first, size_t last) {
    std::copy(&values[first], values.data() + last, &x[first]);
    std::fill(&values[first], values.data() + last, 0);
  });
  layout.distribute(x);
  for (size_t f = 0; f < fields(); ++f)
    for (size_t g = 0; g < fields(); ++g)
      if (!is_full_square(f - f % 2, g - g % 2))
        add_product(f, g, 1, layout.field(x, g), layout.field(values, f));
      else if (const Sparsity &entries = pattern(f, g); f % 2 == 0 && g % 2 == 0)
        for_each_range(entries.rows(), rows_per_part, [&](size_t first, size_t last) {
          add_square_product(entries, first, last,
                             {block(f, g).data(), block(f, g + 1).data(), block(f + 1, g).data(),
                              block(f + 1, g + 1).data(), layout.field(x, g).data(),
                              layout.field(x, g + 1).data()},
                             layout.field(values, f).data(), layout.field(values, f + 1).data());
        });
  layout.collect(values);
}

Vector BlockMatrix::diagonal(size_t field) const {
  Vector entries(layout.space(field).size());
  const Sparsity &own = pattern(field, field);
  for (Index row = 0; row < own.rows() && !block(field, field).empty(); ++row)
    entries[row] = block(field, field)[own.diagonal(row)];
  layout.space(field).collect(entries);
  return entries;
}

std::vector<bool> BlockMatrix::uncoupled_rows(size_t field) const {
  const Sparsity &entries = pattern(field, field);
  const Vector &values = block(field, field);
  std::vector<bool> is_alone(entries.rows(), true);
  for (size_t row = 0; row < entries.rows() && !values.empty(); ++row)
    for (size_t k = entries.row_starts[row]; k < entries.row_starts[row + 1] && is_alone[row]; ++k)
      is_alone[row] = values[k] == 0 || entries.columns[k] == row;
  return is_alone;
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

void BlockMatrix::clear_rows(size_t field, const std::vector<Index> &nodes) {
  for (size_t g = 0; g < fields(); ++g)
    if (!block(field, g).empty()) {
      const auto &starts = pattern(field, g).row_starts;
      Vector &values = filled_block(field, g);
      for (const Index row : nodes)
        std::fill(values.data() + starts[row], values.data() + starts[row + 1], 0);
    }
}

} // namespace galerkit

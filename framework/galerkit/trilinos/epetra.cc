#include <galerkit/trilinos/epetra.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <Epetra_MpiComm.h>

#include <algorithm>

namespace galerkit {

EpetraNumbering::EpetraNumbering(FieldLayout of_fields)
    : layout(std::move(of_fields)), places(owned_by_position(layout)) {
  Vector all(layout.size());
  const size_t first = parallel::sum_below(places.size());
  for (size_t i = 0; i < places.size(); ++i)
    all[places[i]] = to_real(first + i);
  for (size_t f = 0; f < layout.fields() && !all.empty(); ++f)
    layout.space(f).backend->copy_to_ghosts(layout.field(all, f));
  numbers.assign(all.begin(), all.end());
}

Epetra_Map EpetraNumbering::map() const {
  parallel::start();
  return {static_cast<int>(layout.unknowns()), static_cast<int>(places.size()), 0,
          Epetra_MpiComm(MPI_COMM_WORLD)};
}

std::unique_ptr<Epetra_FECrsMatrix> EpetraNumbering::convert(const BlockMatrix &matrix,
                                                             std::array<size_t, 2> first_block,
                                                             const EpetraNumbering &of_columns) const {
  const auto for_blocks_in_row = [&](size_t f, const auto &visit) {
    for (size_t g = 0; g < of_columns.layout.fields(); ++g)
      if (const Vector &block = matrix.block(first_block[0] + f, first_block[1] + g); !block.empty())
        visit(g, matrix.pattern(first_block[0] + f, first_block[1] + g), block);
  };
  std::vector<int> lengths(layout.size()), owned_lengths(places.size() + 1);
  for (size_t f = 0; f < layout.fields(); ++f)
    for_blocks_in_row(f, [&](size_t, const Sparsity &entries, const Vector &) {
      for (size_t node = 0; node < entries.rows(); ++node)
        lengths[layout.offset(f) + node] +=
            static_cast<int>(entries.row_starts[node + 1] - entries.row_starts[node]);
    });
  std::ranges::transform(places, owned_lengths.begin(), [&](size_t place) { return lengths[place]; });
  const Epetra_Map row_map = map();
  auto result = std::make_unique<Epetra_FECrsMatrix>(Copy, row_map, owned_lengths.data());
  std::vector<std::pair<int, double>> row;
  std::vector<int> columns;
  Vector values;
  for (size_t f = 0; f < layout.fields(); ++f)
    for (size_t node = 0; node < layout.space(f).owned_and_ghosts; ++node) {
      row.clear();
      for_blocks_in_row(f, [&](size_t g, const Sparsity &entries, const Vector &block) {
        for (size_t k = entries.row_starts[node]; k < entries.row_starts[node + 1]; ++k)
          row.emplace_back(of_columns.numbers[of_columns.layout.offset(g) + entries.columns[k]], block[k]);
      });
      std::ranges::sort(row, {}, &std::pair<int, double>::first); // Epetra's own sort is slower.
      columns.resize(row.size());
      values.resize(row.size());
      for (size_t k = 0; k < row.size(); ++k)
        std::tie(columns[k], values[k]) = row[k];
      if (!row.empty())
        result->InsertGlobalValues(numbers[layout.offset(f) + node], static_cast<int>(row.size()),
                                   values.data(), columns.data());
    }
  if (parallel::any(result->GlobalAssemble(&of_columns == this ? row_map : of_columns.map(), row_map) < 0))
    throw ComputationError("Trilinos could not assemble the matrix");
  return result;
}

void EpetraNumbering::gather(ConstView values, View owned) const {
  for (size_t i = 0; i < places.size(); ++i)
    owned[i] = values[places[i]];
}

void EpetraNumbering::scatter(ConstView owned, View values) const {
  for (size_t i = 0; i < places.size(); ++i)
    values[places[i]] = owned[i];
}

} // namespace galerkit

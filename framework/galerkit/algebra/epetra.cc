#include <galerkit/algebra/epetra.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <Epetra_MpiComm.h>

#include <algorithm>

namespace galerkit {

EpetraNumbering::EpetraNumbering(const FieldLayout &layout) : places(owned_by_position(layout)) {
  Vector all(layout.size());
  const size_t first = parallel::sum_below(places.size());
  for (size_t i = 0; i < places.size(); ++i)
    all[places[i]] = to_real(first + i);
  for (size_t f = 0; f < layout.fields() && !all.empty(); ++f)
    layout.space(f).backend->copy_to_ghosts(layout.field(all, f));
  numbers.assign(all.begin(), all.end());
}

std::unique_ptr<Epetra_FECrsMatrix> EpetraNumbering::convert(const BlockMatrix &matrix) const {
  parallel::start();
  const FieldLayout &layout = matrix.layout;
  const Epetra_Map map(static_cast<int>(layout.unknowns()), static_cast<int>(places.size()), 0,
                       Epetra_MpiComm(MPI_COMM_WORLD));
  std::vector<int> lengths(layout.size()), owned_lengths(places.size() + 1);
  matrix.for_each([&](size_t place, size_t, double) { ++lengths[place]; });
  std::ranges::transform(places, owned_lengths.begin(), [&](size_t place) { return lengths[place]; });
  auto result = std::make_unique<Epetra_FECrsMatrix>(Copy, map, owned_lengths.data());
  std::vector<std::pair<int, double>> row;
  std::vector<int> columns;
  Vector values;
  for (size_t f = 0; f < layout.fields(); ++f)
    for (size_t node = 0; node < layout.space(f).owned_and_ghosts; ++node) {
      row.clear();
      for (size_t g = 0; g < layout.fields(); ++g)
        if (const Vector &block = matrix.block(f, g); !block.empty()) {
          const Sparsity &entries = matrix.pattern(f, g);
          for (size_t k = entries.row_starts[node]; k < entries.row_starts[node + 1]; ++k)
            row.emplace_back(numbers[layout.offset(g) + entries.columns[k]], block[k]);
        }
      std::ranges::sort(row, {}, &std::pair<int, double>::first); // Epetra's own sort is slower.
      columns.resize(row.size());
      values.resize(row.size());
      for (size_t k = 0; k < row.size(); ++k)
        std::tie(columns[k], values[k]) = row[k];
      if (!row.empty())
        result->InsertGlobalValues(numbers[layout.offset(f) + node], static_cast<int>(row.size()),
                                   values.data(), columns.data());
    }
  if (parallel::any(result->GlobalAssemble() < 0))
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

#include <galerkit/algebra/epetra.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <Epetra_MpiComm.h>

namespace galerkit {

std::unique_ptr<Epetra_FECrsMatrix> to_epetra(const BlockMatrix &pattern, size_t fields,
                                              const std::vector<const Vector *> &blocks) {
  parallel::start();
  const Space &space = pattern.space;
  const Epetra_Map map(static_cast<int>(space.global_size * fields), static_cast<int>(space.owned * fields),
                       0, Epetra_MpiComm(MPI_COMM_WORLD));
  auto matrix = std::make_unique<Epetra_FECrsMatrix>(Copy, map, 0);
  const auto number = [&](size_t node, size_t field) {
    return static_cast<int>(space.global_number[node] * fields + field);
  };
  std::vector<int> columns;
  Vector values;
  for (size_t node = 0; node < space.owned_and_ghosts; ++node)
    for (size_t f = 0; f < fields; ++f) {
      columns.clear();
      values.clear();
      for (size_t k = pattern.row_starts[node]; k < pattern.row_starts[node + 1]; ++k)
        for (size_t g = 0; g < fields; ++g)
          if (const Vector &block = *blocks[f * fields + g]; !block.empty()) {
            columns.push_back(number(pattern.columns[k], g));
            values.push_back(block[k]);
          }
      if (!values.empty())
        matrix->InsertGlobalValues(number(node, f), static_cast<int>(values.size()), values.data(),
                                   columns.data());
    }
  if (parallel::any(matrix->GlobalAssemble() < 0))
    throw ComputationError("Trilinos could not assemble the matrix");
  return matrix;
}

std::unique_ptr<Epetra_FECrsMatrix> to_epetra(const BlockMatrix &matrix) {
  std::vector<const Vector *> blocks;
  for (size_t b = 0; b < matrix.fields * matrix.fields; ++b)
    blocks.push_back(&matrix.block(b / matrix.fields, b % matrix.fields));
  return to_epetra(matrix, matrix.fields, blocks);
}

void interleave(const Space &space, ConstView by_field, View by_node) {
  const size_t fields = space.owned == 0 ? 0 : by_node.size() / space.owned;
  for (size_t f = 0; f < fields; ++f)
    for (size_t node = 0; node < space.owned; ++node)
      by_node[node * fields + f] = by_field[f * space.size() + node];
}

void separate(const Space &space, ConstView by_node, View by_field) {
  const size_t fields = space.owned == 0 ? 0 : by_node.size() / space.owned;
  for (size_t f = 0; f < fields; ++f)
    for (size_t node = 0; node < space.owned; ++node)
      by_field[f * space.size() + node] = by_node[node * fields + f];
}

} // namespace galerkit

#include <galerkit/fast/space_time/dissection_solver.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/direct/dissection.h>
#include <galerkit/direct/mumps.h>

#include <malloc.h>
#include <smumps_c.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace galerkit {
namespace {

class DissectionSolver final : public LinearSolver {
public:
  DissectionSolver() {
    mumps->control(5) = 1; // Elements.
    mumps->control(7) = 1; // Our order.
    mumps->control(8) = 0; // Our scaling.
  }
  DissectionSolver(const DissectionSolver &) = delete;
  DissectionSolver &operator=(const DissectionSolver &) = delete;
  ~DissectionSolver() override {
    mumps.reset();
    malloc_trim(0);
  }

  void factor(BlockMatrix matrix) override {
    std::vector<int> order = Dissection(matrix.layout).turns;
    for (int &turn : order)
      ++turn;
    solvers_used().linear.insert("sparse LU by MUMPS in single precision");
    mumps->n = static_cast<int>(order.size());
    mumps->nelt = static_cast<int>(matrix.layout.space(0).cell_count());
    mumps->perm_in = order.data();
    split_into_elements(BlockMatrix(std::move(matrix)));
    mumps->eltptr = starts.data();
    mumps->eltvar = unknowns.data();
    mumps->a_elt = entries.data();
    run(MumpsJob::analysis);
    malloc_trim(0); // The assembled matrix and the analysis would otherwise stay resident beside the factors.
    run(MumpsJob::factor);
  }

  void solve(View values) override {
    GALERKIT_ASSERT(!row_sizes.empty(), "factor() before solve()");
    for (size_t i = 0; i < values.size(); ++i)
      values[i] /= row_sizes[i];
    const double size = max_norm(values);
    if (size == 0 || std::isinf(size))
      return;
    std::vector<float> right_side(values.size());
    std::ranges::transform(values, right_side.begin(),
                           [&](double value) { return static_cast<float>(value / size); });
    mumps->rhs = right_side.data();
    run(MumpsJob::solve);
    std::ranges::transform(right_side, values.begin(), [&](float value) { return size * value; });
  }

private:
  void run(MumpsJob job) {
    if (!mumps->run(job))
      throw ComputationError("MUMPS failed in single precision");
  }

  // Each entry goes to the first cell that has it.
  void split_into_elements(const BlockMatrix &matrix) {
    const Space &space = matrix.layout.space(0);
    const Sparsity &pattern = matrix.pattern(0, 0);
    const size_t fields = matrix.fields(), n = space.per_cell * fields;
    row_sizes.assign(fields * space.size(), std::numeric_limits<double>::min());
    matrix.for_each([&](size_t row, size_t, double value) {
      row_sizes[row] = std::max(row_sizes[row], std::abs(value));
    });
    std::vector<bool> taken(pattern.columns.size());
    starts = {1};
    unknowns.clear();
    entries.assign(space.cell_count() * n * n, 0);
    for (size_t cell = 0; cell < space.cell_count(); ++cell) {
      const auto nodes = space.nodes_of(cell);
      for (size_t k = 0; k < n; ++k)
        unknowns.push_back(static_cast<int>(k % fields * space.size() + nodes[k / fields] + 1));
      starts.push_back(static_cast<int>(unknowns.size() + 1));
      for (size_t i = 0; i < nodes.size(); ++i)
        for (size_t j = 0; j < nodes.size(); ++j) {
          const size_t at = pattern.position(nodes[i], nodes[j]);
          for (size_t f = 0; !taken[at] && f < fields; ++f)
            for (size_t g = 0; g < fields; ++g)
              if (const Vector &block = matrix.block(f, g); !block.empty())
                entries[(cell * n + j * fields + g) * n + i * fields + f] =
                    static_cast<float>(block[at] / row_sizes[f * space.size() + nodes[i]]);
          taken[at] = true;
        }
    }
  }

  std::optional<Mumps<SMUMPS_STRUC_C, smumps_c>> mumps{std::in_place, false}; // It ends before the trim.
  std::vector<int> starts, unknowns;
  std::vector<float> entries;
  Vector row_sizes;
};

} // namespace

std::unique_ptr<LinearSolver> dissection_solver(const Space &space) {
  constexpr size_t least_nodes = 5000; // With fewer, factors in double precision are cheap too.
  const bool is_tensor_mesh = space.mesh->is_box && space.dimension() == 2 && !space.mesh->is_locally_refined;
  return is_tensor_mesh && parallel::size() == 1 && space.size() > least_nodes
             ? std::make_unique<DissectionSolver>()
             : nullptr;
}

} // namespace galerkit

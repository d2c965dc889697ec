#include <galerkit/direct/factors.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/direct/mumps.h>

#include <dmumps_c.h>
#include <malloc.h>
#include <zmumps_c.h>

#include <algorithm>
#include <utility>

namespace galerkit {
namespace {

template <class Instance, void (*Call)(Instance *)> class MumpsFactors final : public Factors {
public:
  explicit MumpsFactors(bool on_all_ranks) : mumps(on_all_ranks) {
    mumps.control(6) = 0;                     // No look at the values in the analysis.
    mumps.control(8) = 4;                     // Rows and columns are scaled to a largest entry of 1.
    mumps.control(18) = on_all_ranks ? 3 : 0; // Whether each rank gives entries.
  }

  void factor(Triplets matrix) override {
    solvers_used().linear.insert("sparse LU by MUMPS");
    for (auto *numbers : {&matrix.rows, &matrix.columns, &matrix.turns})
      for (int &number : *numbers)
        ++number;
    mumps.n = static_cast<int>(matrix.size);
    (mumps.is_shared ? mumps.nnz_loc : mumps.nnz) = std::ssize(matrix.rows);
    (mumps.is_shared ? mumps.irn_loc : mumps.irn) = matrix.rows.data();
    (mumps.is_shared ? mumps.jcn_loc : mumps.jcn) = matrix.columns.data();
    (mumps.is_shared ? mumps.a_loc : mumps.a) = reinterpret_cast<Number *>(matrix.values.data());
    mumps.perm_in = matrix.turns.data();
    // Ours, or minimum fill. Scotch, the default, orders differently in each run.
    mumps.control(7) = matrix.turns.empty() ? 2 : 1;
    constexpr std::array spare_percents{20, 100, 400,
                                        2000}; // Pivoting may outgrow the room that was foreseen.
    mumps.control(14) = spare_percents[0];
    if (!is_analyzed) {
      is_analyzed = mumps.run(MumpsJob::analysis);
      foreseen = count_of(mumps.info[7]);
      malloc_trim(0); // The work of the analysis would otherwise stay resident beside the factors.
    }
    for (size_t k = 0; k < spare_percents.size() && is_analyzed; ++k) {
      mumps.control(14) = spare_percents[k];
      provide_workspace(spare_percents[k]);
      if (mumps.run(MumpsJob::factor))
        return;
      if (constexpr std::array lacks_room{-8, -9, -14, -17, -20};
          std::ranges::count(lacks_room, mumps.infog[0]) == 0)
        break;
    }
    constexpr int singular_in_structure = -6, singular_in_values = -10;
    if (mumps.infog[0] == singular_in_structure || mumps.infog[0] == singular_in_values)
      throw SingularError();
    fail_for_lack_of_memory();
  }

  void solve(View values) override {
    mumps.rhs = reinterpret_cast<Number *>(values.data());
    if (!mumps.run(MumpsJob::solve))
      throw ComputationError("the sparse direct solver failed");
  }

private:
  using Number = std::remove_pointer_t<decltype(Instance::a)>;

  static constexpr size_t million = 1'000'000; // The unit of a negative count.

  static size_t count_of(int reported) {
    return reported < 0 ? million * static_cast<size_t>(-reported) : reported;
  }

  // MUMPS would map its own anew for each matrix, and the page faults take a fifth of the time.
  void provide_workspace(int spare_percent) {
    const size_t millions = foreseen * (100 + spare_percent) / 100 / million + 1;
    if (std::exchange(room, millions) != millions) {
      workspace.reset();
      workspace =
          std::make_unique_for_overwrite<Number[]>(million * millions); // NOLINT(modernize-avoid-c-arrays)
    }
    mumps.wk_user = workspace.get();
    mumps.lwk_user = -static_cast<int>(millions);
  }

  bool is_analyzed = false;
  size_t foreseen = 0;                 // Numbers in the workspace, without any to spare.
  std::unique_ptr<Number[]> workspace; // NOLINT(modernize-avoid-c-arrays)
  size_t room = 0;
  Mumps<Instance, Call> mumps; // After its workspace, so that it ends first.
};

} // namespace

void fail_for_lack_of_memory() {
  throw ComputationError("the factors of the linear system do not fit into the memory; use fewer unknowns");
}

std::unique_ptr<Factors> mumps_factors(bool is_complex, bool is_shared) {
  if (is_complex)
    return std::make_unique<MumpsFactors<ZMUMPS_STRUC_C, zmumps_c>>(is_shared);
  return std::make_unique<MumpsFactors<DMUMPS_STRUC_C, dmumps_c>>(is_shared);
}

} // namespace galerkit

#include <galerkit/algebra/gmres.h>

#include <galerkit/base/parallel.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>

#include <utility>

namespace galerkit {
namespace {

using Distributed = dealii::LinearAlgebra::distributed::Vector<double>;

struct Operator {
  void vmult(Distributed &result, const Distributed &given) const {
    result = given;
    if (!std::exchange(is_first, false)) // That is the first guess, which is 0.
      map({result.begin(), result.locally_owned_size()});
  }

  const LinearMap &map;
  mutable bool is_first = true;
};

} // namespace

std::optional<size_t> gmres(const LinearMap &matrix, View values, double reduction, size_t most_iterations) {

  Distributed right_side, solution;
  if (parallel::size() == 1) {
    right_side.reinit(static_cast<dealii::types::global_dof_index>(values.size()));
  } else {
    const auto first = static_cast<dealii::types::global_dof_index>(parallel::sum_below(values.size()));
    dealii::IndexSet owned(
        static_cast<dealii::types::global_dof_index>(parallel::sum(to_real(values.size()))));
    owned.add_range(first, first + static_cast<dealii::types::global_dof_index>(values.size()));
    right_side.reinit(owned, MPI_COMM_WORLD);
  }
  solution.reinit(right_side);
  std::ranges::copy(values, right_side.begin());
  // A right side that is 0 or not finite is its own answer; the caller deals with the latter.
  const double size = parallel::max(max_norm(values));
  if (size == 0 || std::isinf(size))
    return 0;
  right_side /= size;

  const auto limit = static_cast<unsigned>(most_iterations);
  dealii::ReductionControl control(limit, 0, reduction, false, false);
  dealii::PrimitiveVectorMemory<Distributed> memory; // The default pool would outlive MPI.
  try {
    dealii::SolverGMRES<Distributed>(
        control, memory, dealii::SolverGMRES<Distributed>::AdditionalData(std::min(limit, 60U) + 2, true))
        .solve(Operator{matrix}, solution, right_side, dealii::PreconditionIdentity());
  } catch (const dealii::SolverControl::NoConvergence &) {
    return {};
  }
  solution *= size;
  std::copy_n(solution.begin(), values.size(), values.begin());
  return control.last_step();
}

} // namespace galerkit

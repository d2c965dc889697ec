#include <galerkit/solver/solver_choice.h>

#include <galerkit/base/parallel.h>
#include <galerkit/preconditioners/preconditioners.h>
#include <galerkit/sparse/scalar_solver.h>

#include <algorithm>

namespace galerkit {
namespace {

// In unknowns. Below the first, any factors are cheap. Up to the second, factors that serve many solves are
// quicker than many iterations. Several ranks share only the iterations, so for them those pay sooner.
constexpr size_t small_system = 3000, large_system = 50'000, large_shared_system = 20'000;
// From this degree on, the cells hold most of the entries of the factors, so ILU saves nothing.
constexpr size_t dense_degree = 4;
// The error that a trial may leave, as a share of its solution.
// A close one is asked where few iterations must do.
constexpr double close_trial = 0.05, rough_trial = 0.3;
// The iterations that a trial may take.
// Each is about where the next candidate, or the factors, become quicker.
constexpr size_t ilu_against_factors = 6, ilu_in_known_structure = 10, ilu_against_multigrid = 12,
                 multigrid_iterations = 60, ilu_as_last_resort = 60, ilu_on_request = 200,
                 saddle_point_iterations = 100;
// The residual of a saddle point hides errors in the pressure that are so much larger.
constexpr double saddle_point_margin = 1000;

using PlainMaker = LinearMap (*)(const BlockMatrix &);

Preconditioner candidate(const std::string &name, PlainMaker inner, MatrixStructure structure,
                         size_t iterations, double error) {
  if (structure != MatrixStructure::square_blocks)
    return {name, [inner](const BlockMatrix &matrix, Vector &) { return inner(matrix); }, iterations, error};
  return {name + " in square blocks",
          [inner](const BlockMatrix &matrix, Vector &units) { return square_block(matrix, inner, units[1]); },
          iterations, error};
}

// Where stiffness dominates, ILU is not worth its trial.
LinearMap incomplete_lu_for_mass(const BlockMatrix &matrix) {
  constexpr double least_mass = 0.01; // As a share of the diagonal.
  return has_mass(matrix, least_mass) ? incomplete_lu(matrix) : LinearMap();
}

// The cheapest first. None where a direct solver is to be used.
std::vector<Preconditioner> candidates_for(const FieldLayout &layout, MatrixStructure structure,
                                           bool is_automatic, bool is_large) {
  const auto ilu = [&](size_t iterations) {
    return candidate("ILU", incomplete_lu_for_mass, structure, iterations, close_trial);
  };
  const Preconditioner multigrid =
      candidate("multigrid", multigrid_by_field, structure, multigrid_iterations, rough_trial);
  if (structure != MatrixStructure::general)
    return {ilu(ilu_in_known_structure), multigrid};
  if (is_automatic && !is_large)
    return layout.unknowns() < small_system || layout.finest()->degree >= dense_degree
               ? std::vector<Preconditioner>()
               : std::vector{ilu(ilu_against_factors)};
  if (is_automatic && parallel::size() == 1)
    return {ilu(ilu_against_multigrid), multigrid};
  return {ilu(ilu_against_multigrid),
          multigrid,
          candidate("ILU", incomplete_lu, structure, is_automatic ? ilu_as_last_resort : ilu_on_request,
                    rough_trial),
          {.name = "blocks of velocity and pressure",
           .make = saddle_point,
           .iteration_limit = saddle_point_iterations,
           .error_limit = close_trial,
           .margin = saddle_point_margin}};
}

} // namespace

void declare_linear_choice(Parameters &parameters, LinearChoice &linear_choice) {
  if (parameters.find("Solver/Linear") != nullptr)
    return;
  parameters
      .add("Solver/Linear", linear_choice,
           choice_of<LinearChoice>({"automatic", "direct", "iterative", "distributed"}),
           "How the linear systems of a 2D problem are solved. Where no iteration works, the direct solver "
           "takes over. 'distributed' is 'direct' with the factors on all ranks, whose last digits do not "
           "repeat.")
      .by_default("automatic");
}

std::unique_ptr<LinearSolver> direct_solver(const Space &space, Digits digits) {
  return space.dimension() == 1 ? band_solver() : sparse_lu(digits);
}

std::unique_ptr<LinearSolver> SolverChoice::make(const FieldLayout &layout, MatrixStructure structure) {
  auto solver = for_sparse_part(layout, structure);
  return layout.scalar_count() > 0 ? with_scalar_borders(std::move(solver)) : std::move(solver);
}

std::unique_ptr<LinearSolver> SolverChoice::for_sparse_part(const FieldLayout &layout,
                                                            MatrixStructure structure) {
  const Space &space = layout.space(0);
  if (choice == LinearChoice::distributed)
    return direct_solver(space, Digits::may_vary);
  const bool is_large = layout.unknowns() > (parallel::size() > 1 ? large_shared_system : large_system);
  const Digits of_factors = is_large ? digits : Digits::repeatable;
  auto candidates = candidates_for(layout, structure, choice == LinearChoice::automatic, is_large);
  if (choice == LinearChoice::direct || space.dimension() == 1 || candidates.empty())
    return direct_solver(space, of_factors);
  return iterative_solver(std::move(candidates), records.emplace_back(std::make_shared<IterationRecord>()),
                          of_factors);
}

size_t SolverChoice::most_iterations() const {
  size_t most = earlier_iterations;
  for (const auto &record : records)
    most = std::max(most, record->most_iterations);
  return most;
}

void SolverChoice::start_over() {
  earlier_iterations = most_iterations();
  records.clear();
}

Numbers SolverChoice::results() const {
  return most_iterations() > 0 ? Numbers{{"linear_iterations", to_real(most_iterations())}} : Numbers();
}

void SolverChoice::exchange(State &state) {
  earlier_iterations = most_iterations();
  state("linear_iterations", earlier_iterations);
  state.declare("linear_solvers", State::Extent::local);
  for (size_t k = 0; k < records.size(); ++k) {
    records[k]->most_iterations = 0;
    state.within("linear_solvers." + std::to_string(k), [&] {
      state(".passed_over", records[k]->passed_over);
      state(".largest_entry", records[k]->largest_entry);
    });
  }
}

} // namespace galerkit

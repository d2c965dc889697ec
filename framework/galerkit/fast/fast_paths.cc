#include <galerkit/fast/fast_paths.h>

#include <galerkit/fast/grid/grid_path.h>
#include <galerkit/fast/line/line_path.h>
#include <galerkit/fast/space_time/dissection_solver.h>
#include <galerkit/fast/space_time/tensor_path.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {
namespace {

class SpaceTimePath final : public FastPath {
public:
  explicit SpaceTimePath(WeakSystem &solved) : system(solved) {}

  std::string name() const override {
    return took_strips ? "modes on strips of space and time" : "nested dissection";
  }

  bool solve(const StepValues & /*values*/, View now, const SolverSettings & /*settings*/,
             size_t & /*iterations*/) override {
    took_strips = solve_by_strips(system, now);
    if (took_strips)
      return true;
    // Single precision cannot tell a singular matrix, which only the theory of Aziz and Liu rules out.
    auto solver = system.upwind_directions.empty() ? dissection_solver(system.layout.space(0)) : nullptr;
    if (!solver)
      return false;
    SchemeEquations equations(system, std::move(solver));
    Vector solution(now.begin(), now.end());
    try {
      // It ends once the error left is below 1e-12, about what one solve in double precision leaves.
      solve_stationary(equations, {.max_iterations = 15, .round_off = 1e-11}, solution);
    } catch (const ComputationError &) {
      return false; // Single precision was not enough.
    }
    std::ranges::copy(solution, now.begin());
    return true;
  }

private:
  WeakSystem &system;
  bool took_strips = false;
};

std::unique_ptr<FastPath> first_that_applies(WeakSystem &system, ConstView start) {

  if (system.layout.space(0).region().is_space_time() && system.layout.has_one_space())
    return std::make_unique<SpaceTimePath>(system);
  if (system.layout.space(0).region().hoops > 0 || !system.plain_integrand() ||
      !system.structure.is_tied_to_step)
    return nullptr;
  auto on_line = line_path(system, start);
  return on_line ? std::move(on_line) : grid_path(system, start);
}

} // namespace

std::unique_ptr<FastPath> fast_path_for(WeakSystem &system, ConstView start) {
  return std::getenv("GALERKIT_GENERAL_PATH") == nullptr ? first_that_applies(system, start) : nullptr;
}

} // namespace galerkit

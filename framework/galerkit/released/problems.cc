#include <galerkit/released/problems.h>

#include <galerkit/evolution/evolution.h>
#include <galerkit/steady/steady_state.h>

namespace galerkit {

std::unique_ptr<StationaryProblem> stationary_problem(WeakForm &plugin, VariationalProblem problem,
                                                      Parameters &parameters) {
  return steady_state_of(plugin.method_for(std::move(problem), parameters, Question::steady_state));
}

std::unique_ptr<AdvancingProblem> advancing_problem(WeakForm &plugin, VariationalProblem problem,
                                                    Parameters &parameters) {
  const StepSettings steps{
      .end = problem.end, .step = problem.first_step, .tolerance = parameters.number("Time/Tolerance")};
  return evolution_of(plugin.method_for(std::move(problem), parameters, Question::evolution), steps);
}

} // namespace galerkit

#include "run/final_results.h"

#include <galerkit/branch/branch.h>
#include <galerkit/output/distinct_names.h>
#include <galerkit/output/peaks.h>
#include <galerkit/output/results.h>

namespace galerkit::runner {

Numbers final_results(const Case &solved, Numbers of_loop, double clock) {
  Problem &problem = *solved.problem;
  Numbers results = std::move(of_loop);
  results.push_back({"unknowns", to_real(problem.unknowns())});
  append(results, problem.numbers());
  if (solved.problem_as<BranchProblem>() == nullptr) {
    const Fields fields = problem.fields();
    const Numbers of_fields = field_results(fields, clock);
    require_finite(results);
    require_finite(of_fields);
    append(results, solved.run.accuracy > 0 ? with_true_extremes(of_fields, fields) : of_fields);
    append(results, problem.final_numbers(clock));
    append(results, Probes(fields, solved.run.probes)());
  }
  require_finite(results);
  return with_distinct_names(results);
}

} // namespace galerkit::runner

#include "accuracy/trial.h"

#include "case/samples.h"
#include "process/console.h"
#include "run/final_results.h"
#include "run/time_loop.h"

#include <galerkit/branch/branch.h>
#include <galerkit/output/peaks.h>

#include <fmt/format.h>

namespace galerkit::runner {
namespace {

Numbers advance_aside(const Case &chosen, const std::string &title, Progress &progress) {
  AdvancingProblem &problem = *chosen.problem_as<AdvancingProblem>();
  const RunSettings &run = chosen.run;
  std::optional<ResultCondition> stop_when = run.stop_when;
  const auto is_to_stop = [&](double clock) {
    return stop_when &&
           stop_when->is_met(current_results(problem, Probes(problem.fields(), run.probes), clock),
                             {{"time", run.start + clock}});
  };
  StepControl control(problem, run);
  problem.balances();
  for (control.is_stopped = is_to_stop(0); !control.is_done();) {
    if (control.steps > 0)
      problem.adapt_mesh(control.time);
    stop_when ? control.step_until(is_to_stop) : control.step();
    progress.show([&] {
      return fmt::format("{}: t = {:.6g} of {:.6g}", title, run.start + control.time, run.start + run.end);
    });
  }
  return final_results(chosen, results_of_steps(control, run), control.time);
}

} // namespace

Trial::Trial(const Case &solved, Numbers reported, const Points &points)
    : results(std::move(reported)), with_peaks(results) {
  if (solved.problem_as<BranchProblem>() != nullptr)
    return;
  const Fields all = solved.problem->fields();
  if (solved.run.accuracy == 0) // Else they are reported.
    with_peaks = with_true_extremes(results, all);
  for (const auto &field : all)
    if (!field->is_estimate)
      fields.push_back({field->name, field->is_derived, samples_at(*field, points)});
}

Numbers solve_aside(Case &chosen, const std::string &title, bool quiet) {
  Progress progress(quiet);
  Numbers results;
  chosen.locating_errors([&] {
    if (chosen.problem_as<AdvancingProblem>() != nullptr) {
      results = advance_aside(chosen, title, progress);
      return;
    }
    if (auto *branch = chosen.problem_as<BranchProblem>()) {
      branch->keep = [] {};
      for (branch->start(); !branch->is_done(); branch->step())
        progress.show([&] { return fmt::format("{}: point {}", title, branch->diagram.solutions); });
    } else {
      chosen.problem_as<StationaryProblem>()->solve();
    }
    results = final_results(chosen, {}, 0);
  });
  return results;
}

} // namespace galerkit::runner

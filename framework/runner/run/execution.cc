#include "run/execution.h"

#include "case/parameter_text.h"
#include "process/console.h"
#include "process/failure.h"
#include "run/branch_loop.h"
#include "run/modes.h"
#include "run/time_loop.h"

#include "accuracy/estimator.h"
#include "run/final_results.h"
#include <fmt/format.h>
#include <galerkit/base/parallel.h>
#include <galerkit/output/distinct_names.h>
#include <galerkit/output/estimates.h>
#include <galerkit/report/plots.h>

namespace galerkit::runner {
namespace {

std::string described(const SolversUsed &used) {
  return (used.fast_path.empty() ? "" : "Fast path: " + used.fast_path + "\n") +
         (used.linear.empty()
              ? ""
              : "Linear systems: " + joined({used.linear.begin(), used.linear.end()}, "; ") + "\n");
}

class Execution {
public:
  Execution(const Choice &choice, const OutputFolder &output, const Options &options,
            const std::string &values)
      : chosen(*choice.chosen), folder(output), quiet(options.quiet), estimates(choice.estimates),
        name(std::filesystem::path(options.argument).filename().string() +
             (values.empty() ? "" : ", " + values)) {
    summary.plugin = chosen.file.name;
    if (!estimates && (chosen.run.accuracy > 0 || chosen.run.estimates_errors == true))
      chosen.locating_errors([&] { estimator.emplace(chosen, quiet); });
    if (dynamic_cast<AdvancingProblem *>(chosen.problem.get()) != nullptr) {
      chosen.locating_errors([&] { loop.emplace(chosen, folder, options); });
      return;
    }
    if (dynamic_cast<BranchProblem *>(chosen.problem.get()) != nullptr) {
      chosen.locating_errors([&] { branch.emplace(chosen, folder, options); });
      return;
    }
    start_afresh(folder, chosen, options);
    if (options.resume)
      tell("This plugin solves once and keeps no checkpoint, so the run starts over.");
  }

  Outcome run() {
    try {
      chosen.locating_errors([&] { loop ? advance() : branch ? follow() : solve(); });
      if (estimator) {
        write_files(); // The finer runs take long, and may be cut off.
        estimate();
      }
      add_estimates();
      write_files();
    } catch (const Interruption &) {
      record_early_end("interrupted");
      throw;
    } catch (...) {
      record_early_end("failed");
      throw;
    }
    return {summary.results, pictures};
  }

private:
  void solve() {
    constexpr size_t most_for_error_fields = 200'000; // Unknowns, unless the estimate is asked for.
    StationaryProblem &problem = *chosen.problem_as<StationaryProblem>();
    problem.solve();
    if (chosen.run.estimates_errors.value_or(problem.unknowns() <= most_for_error_fields))
      problem.add_error_fields();
    measure({}, 0);
    Frames frames(folder, fields);
    auto *eigenproblem = dynamic_cast<Eigenproblem *>(chosen.problem.get());
    if (eigenproblem == nullptr || eigenproblem->is_of_stability())
      write_solution(frames);
    if (eigenproblem != nullptr)
      write_modes(*eigenproblem, frames, pictures);
    frames.write_list();
  }

  void follow() {
    branch->run();
    pictures = branch->pictures();
    summary.results = final_results(chosen, {}, 0);
  }

  void write_solution(Frames &frames) {
    Movie movie(fields, false);
    movie.record_last(0, 0, frames.write(0, 0));
    Snapshots snapshots(fields);
    snapshots.record(0);
    add_pictures(movie, snapshots, 0);
    for (const auto &field : fields)
      if (field->region().is_space_time() && !field->is_estimate && !field->is_derived)
        add_cuts(*field, pictures);
  }

  void add_pictures(const Movie &movie, const Snapshots &snapshots, double time) {
    for (const auto &film : movie.films)
      pictures.add(film);
    add_curves(snapshots, fields, time, pictures);
  }

  // With what a name alone does not tell.
  std::vector<Names> result_rows() const {
    std::vector<Names> rows;
    for (const auto &[result, value, limit] : shown_results(summary.results)) {
      const std::string kind = result.substr(0, result.find('.')), of = result.substr(result.find('.') + 1);
      const auto field = std::ranges::find(fields, of, &Field::name);
      const size_t probe = kind.starts_with("probe") ? std::strtoul(&kind[5], nullptr, 10) : 0;
      Names notes;
      if (field != fields.end() && (*field)->components == 2 && (probe > 0 || kind == "min" || kind == "max"))
        notes.emplace_back("modulus");
      if (field == fields.begin() && probe > 0 && probe <= chosen.run.probes.size())
        notes.push_back("at " + place_of_probe((*field)->region(), chosen.run.probes[probe - 1]));
      rows.push_back({notes.empty() ? result : result + " (" + joined(notes, " ") + ")",
                      limit.empty() ? value : fmt::format("{} ({})", value, limit)});
    }
    return rows;
  }

  void advance() {
    loop->run();
    measure(loop->results(), loop->clock());
  }

  void measure(Numbers results, double time) {
    fields = chosen.problem->fields();
    summary.results = final_results(chosen, std::move(results), time);
  }

  void estimate() {
    if (!quiet)
      tell("Solving again, more finely, for the error estimates.");
    try {
      estimates = estimator->estimates_at({}, estimator->trial_of(chosen, summary.results), chosen);
    } catch (const ComputationError &error) {
      warn("no estimates",
           std::string("there are no error estimates, and the results are in doubt: ") + error.what());
    }
  }

  void add_estimates() {
    const double accuracy = chosen.run.accuracy;
    const bool is_met = estimates && estimates->unmet(accuracy).empty();
    if (accuracy > 0 && estimates && !is_met) // The search has said more, if there was one.
      warn("accuracy", fmt::format("Accuracy = {} is not met by the mesh and the steps that the run was "
                                   "resumed with; start it over",
                                   accuracy));
    if (accuracy > 0)
      summary.results.push_back({"accuracy_met", is_met ? 1.0 : 0.0});
    append(summary.results, estimates ? estimates->results() : Numbers());
    summary.results = with_distinct_names(summary.results);
  }

  // This rank may be the only one that failed, so nothing here communicates.
  void record_early_end(const std::string &status) {
    summary.status = status;
    summary.message = current_error_message();
    summary.results = loop ? loop->last_good_results() : branch ? chosen.problem->numbers() : Numbers();
    fields = loop ? loop->last_fields() : Fields();
    try {
      if (parallel::is_root()) {
        write_summary();
        write_page();
      }
    } catch (const std::exception &) {
      // The first failure is the one to report.
    }
  }

  const Summary &up_to_date() {
    summary.warnings = current_warnings();
    summary.solvers = solvers_used();
    return summary;
  }

  void write_summary() { write_file(folder / "summary.json", json_text(up_to_date())); }

  void write_files() {
    parallel::on_root([&] {
      write_page();
      write_summary();
    });
  }

  std::string title_of_results() const {
    const auto time = loop ? value_of(summary.results, "time") : std::nullopt;
    return !time ? "Results"
                 : fmt::format("Results at the {} time, t = {:.10g}",
                               summary.status == "completed" ? "final" : "last good", *time);
  }

  void write_page() {
    if (loop) {
      pictures = {};
      add_pictures(loop->movie, loop->snapshots, loop->clock());
      add_history(folder / "history.csv", fields, chosen.run.probes, pictures);
    }
    Report report(summary.plugin + ": " + name, up_to_date());
    report.add_results(title_of_results(), result_rows());
    report.add(pictures);
    Names derived = chosen.problem->remarks();
    derived.push_back(chosen.problem->description());
    if (!derived[0].empty())
      report.add_text("What was solved", joined(derived, "\n"));
    if (const std::string solvers = described(summary.solvers); !solvers.empty())
      report.add_text("How it was solved", solvers);
    report.add_text("Parameters", used_parameters(chosen.parameters));
    write_report(folder, report);
  }

  Case &chosen;
  const OutputFolder &folder;
  bool quiet;
  std::optional<Estimates> estimates;
  std::optional<Estimator> estimator; // If they are still to be made.
  std::string name;
  std::optional<TimeLoop> loop;
  std::optional<BranchLoop> branch;

  Fields fields; // Kept, since asking for them may take all ranks, and only the first writes the report.
  Summary summary;
  Report pictures;
};

} // namespace

void write_report(const OutputFolder &folder, const Report &report) {
  write_file(folder / "report.html", report.html(installation() / "share/galerkit/report"));
}

Outcome execute(const Choice &choice, const OutputFolder &folder, const Options &options,
                const std::string &values) {
  return Execution(choice, folder, options, values).run();
}

} // namespace galerkit::runner

#include "execution.h"

#include "failure.h"
#include "parameter_text.h"
#include "time_loop.h"

#include <galerkit/base/parallel.h>
#include <galerkit/output/summary.h>

namespace galerkit::runner {
namespace {

class Execution {
public:
  Execution(Case &to_run, const OutputFolder &output, const Options &options)
      : chosen(to_run), folder(output) {
    summary.plugin = chosen.file.name;
    if (dynamic_cast<AdvancingProblem *>(chosen.problem.get()) != nullptr)
      loop.emplace(chosen, folder, options);
    else
      folder.prepare(used_parameters(chosen.parameters));
  }

  Numbers run() {
    try {
      chosen.locating_errors([&] { loop ? advance() : solve(); });
    } catch (...) {
      record_failure();
      throw;
    }
    parallel::on_root([&] { write_summary(); });
    return summary.results;
  }

private:
  void solve() {
    dynamic_cast<StationaryProblem &>(*chosen.problem).solve();
    measure({}, 0);
    Frames(folder, chosen.problem->fields()).write(0);
  }

  void advance() {
    loop->run();
    measure(loop->results(), chosen.run.end);
  }

  void measure(Numbers results, double time) {
    const Fields fields = chosen.problem->fields();
    results.push_back({"unknowns", to_real(chosen.problem->unknowns())});
    append(results, chosen.problem->numbers());
    append(results, field_results(fields, time));
    append(results, chosen.problem->final_numbers(time));
    append(results, Probes(fields, chosen.run.probes)());
    require_finite(results);
    summary.results = results;
  }

  // This rank may be the only one that failed, so nothing here communicates.
  void record_failure() {
    summary.status = "failed";
    summary.message = current_error_message();
    summary.results = loop ? loop->reached() : Numbers();
    try {
      if (parallel::is_root())
        write_summary();
    } catch (const OutputError &) {
      // The first failure is the one to report.
    }
  }

  void write_summary() {
    for (const auto &warning : warnings().by_topic)
      summary.warnings.push_back(warning.second);
    write_file(folder / "summary.json", json_text(summary));
  }

  Case &chosen;
  const OutputFolder &folder;
  std::optional<TimeLoop> loop;
  Summary summary;
};

} // namespace

Numbers execute(Case &chosen, const OutputFolder &folder, const Options &options) {
  return Execution(chosen, folder, options).run();
}

} // namespace galerkit::runner

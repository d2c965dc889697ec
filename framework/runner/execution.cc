#include "execution.h"

#include "console.h"
#include "failure.h"
#include "parameter_text.h"
#include "time_loop.h"

#include <fmt/core.h>
#include <galerkit/base/parallel.h>

namespace galerkit::runner {
namespace {

class Execution {
public:
  Execution(Case &to_run, const OutputFolder &output, const Options &options)
      : chosen(to_run), folder(output), name(std::filesystem::path(options.argument).filename()) {
    summary.plugin = chosen.file.name;
    if (dynamic_cast<AdvancingProblem *>(chosen.problem.get()) != nullptr) {
      chosen.locating_errors([&] { loop.emplace(chosen, folder, options); });
      return;
    }
    start_afresh(folder, chosen, options);
    if (options.resume)
      tell("This plugin solves once and keeps no checkpoint, so the run starts over.");
  }

  Outcome run() {
    try {
      chosen.locating_errors([&] { loop ? advance() : solve(); });
      parallel::on_root([&] {
        write_page();
        write_summary();
      });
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
    dynamic_cast<StationaryProblem &>(*chosen.problem).solve();
    measure({}, 0);
    Frames(folder, chosen.problem->fields()).write(0);
    snapshots.emplace(chosen.problem->fields()).finish(0);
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
  void record_early_end(const std::string &status) {
    summary.status = status;
    summary.message = current_error_message();
    summary.results = loop ? loop->reached() : Numbers();
    try {
      if (parallel::is_root()) {
        write_summary();
        write_page();
      }
    } catch (const std::exception &) {
      // The first failure is the one to report.
    }
  }

  const Summary &with_warnings() {
    summary.warnings.clear();
    for (const auto &warning : warnings().by_topic)
      summary.warnings.push_back(warning.second);
    return summary;
  }

  void write_summary() { write_file(folder / "summary.json", json_text(with_warnings())); }

  void write_page() {
    pictures = {};
    if (loop || snapshots)
      pictures.add(loop ? loop->snapshots : *snapshots);
    if (loop)
      pictures.add_history(folder / "history.csv");
    Report report(summary.plugin + ": " + name, with_warnings());
    report.add(pictures);
    std::vector<Names> table{{"Result", "Value"}};
    for (const auto &result : summary.results)
      table.push_back({result.name, fmt::format("{:.12g}", result.value)});
    report.add_table("Results", table);
    if (const std::string derived = chosen.problem->description(); !derived.empty())
      report.add_text("What was solved", derived);
    report.add_text("Parameters", used_parameters(chosen.parameters));
    write_report(folder, report);
  }

  Case &chosen;
  const OutputFolder &folder;
  std::string name;
  std::optional<TimeLoop> loop;
  std::optional<Snapshots> snapshots; // Of a stationary problem.
  Summary summary;
  Report pictures;
};

} // namespace

void write_report(const OutputFolder &folder, const Report &report) {
  write_file(folder / "report.html", report.html(installation() / "share/galerkit/report"));
}

Outcome execute(Case &chosen, const OutputFolder &folder, const Options &options) {
  return Execution(chosen, folder, options).run();
}

} // namespace galerkit::runner

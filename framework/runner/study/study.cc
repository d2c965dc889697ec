#include "case/parameter_text.h"
#include "process/console.h"
#include "process/failure.h"
#include "run/execution.h"
#include "run/resumption.h"
#include "study/continuation.h"
#include "study/study_output.h"

#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <set>

namespace galerkit::runner {
namespace {

std::vector<Variation> variations_of(const Options &options) {
  if (options.variations.empty())
    throw InputError("study needs something to vary, as in --vary 'Mesh/Cells=16;32;64'");
  std::vector<Variation> variations;
  // Constants, unlike keys, tell letter case apart.
  const auto spelling = [](const std::string &key) { return is_identifier(key) ? key : folded(key); };
  Names keys;
  for (const auto &text : options.assignments)
    keys.push_back(spelling(parse_assignment(text, "--set").key));
  for (const auto &text : options.variations) {
    const Variation &added = variations.emplace_back(parse_variation(text));
    if (added.values.size() != variations[0].values.size())
      throw InputError(
          fmt::format("--vary: {} has {} values but {} has {}; the keys vary together, so give each as many",
                      added.key, added.values.size(), variations[0].key, variations[0].values.size()));
    if (contains(keys, spelling(added.key)))
      throw InputError(fmt::format("--vary: {} is also in --set or another --vary; give it once", added.key));
    keys.push_back(spelling(added.key));
  }
  return variations;
}

class Study {
public:
  explicit Study(const Options &given)
      : options(given), library(options.plugin_paths), settings(options.settings()),
        table(variations_of(options)),
        continuation(
            table.variations, [this](const Names &values) { return Case::from(recipe_for(values)); },
            options.quiet) {}

  int run() {
    for (size_t index = 0; index < count(); ++index) {
      run_one(index);
      if (folder && !is_prepared)
        prepare_folder(index);
      if (folder)
        write_files(index + 1 == count());
      // A signal during the last step of a run lets that run end, but not the next one start.
      if (const int signal = DeferredSignals::received(); signal != 0 && index + 1 < count())
        throw Interruption(signal, "Interrupted. Add --resume to go on with the study.");
    }
    if (!folder) // No run could start, so the fault is in what they share.
      throw InputError(table.rows.front().failure);
    print(study_text(table));
    for (const auto &failure : failures)
      tell("error: " + failure);
    if (!options.quiet)
      tell("Output is in " + folder->path.string() + ": see study.csv, or open report.html.");
    return exit_code;
  }

private:
  size_t count() const { return table.variations[0].values.size(); }
  static std::string name_of_run(size_t index) { return fmt::format("run-{}", index + 1); }
  std::filesystem::path folder_of(size_t index) const { return *folder / name_of_run(index); }

  Recipe recipe_for(const Names &values) const {
    Settings varied = settings;
    for (size_t k = 0; k < values.size(); ++k)
      varied.push_back({table.variations[k].key, values[k], "--vary", {}});
    return {library, varied, options.argument};
  }

  void require_independent_of_start(const Case &given) const {
    if (options.continues && given.run.accuracy > 0)
      throw InputError("--continue: Accuracy solves each run from Initial; choose the mesh yourself, and set "
                       "Output/Error estimate");
    if (options.continues && given.run.estimates_errors == true &&
        given.problem_as<AdvancingProblem>() != nullptr)
      throw InputError("--continue: a run in time inherits the error of the one before, which no estimate "
                       "sees; set Output/Error estimate = false");
  }

  void run_one(size_t index) {
    StudyRow row;
    for (const auto &variation : table.variations)
      row.values.push_back(variation.values[index]);
    const std::string name =
        fmt::format("run {} of {} ({})", index + 1, count(), assignments_text(table.variations, row.values));
    if (!options.quiet)
      tell(name);
    const auto fail = [&](int code) {
      row.failure = current_error_message();
      failures.push_back(name + ": " + row.failure);
      table.rows.push_back(row);
      exit_code = exit_code == 1 ? 1 : code;
      if (folder && !has_started)
        remove_stale(index);
    };
    has_started = false;
    warnings().by_topic.clear(); // So that each run's summary has its own.
    solvers_used() = {};
    try {
      const auto resumed = [&](const std::filesystem::path &directory) {
        return options.resume ? options.folder(directory, "-study") / name_of_run(index) : "";
      };
      Choice choice = choose_case(recipe_for(row.values), options, resumed,
                                  [this](const Case &given) { require_independent_of_start(given); });
      auto &chosen = choice.chosen;
      continuation.lead_to(*chosen, row.values);
      has_started = true;
      for (const auto &remark : options.quiet ? Names() : chosen->problem->remarks())
        if (remarks_shown.insert(remark).second)
          tell(remark);
      if (!folder)
        open_folder(*chosen);
      Outcome outcome = execute(choice, OutputFolder(folder_of(index)), options,
                                assignments_text(table.variations, row.values));
      row.results = std::move(outcome.results);
      pictures = {};
      pictures.add_heading("The rest of this page shows " + name + ".");
      pictures.add(outcome.pictures);
      pictures.add_text("Parameters", used_parameters(chosen->parameters));
      table.add(row, *chosen);
      if (options.continues)
        continuation.keep(std::move(chosen), row.values);
    } catch (const InputError &) {
      // The fault is in the study's folder, or it holds another study, which must stay as it is.
      if (has_started && (!folder || options.resume))
        throw;
      fail(2);
    } catch (const ComputationError &) {
      fail(1);
    } catch (const std::bad_alloc &) {
      if (parallel::size() > 1)
        throw; // The other ranks do not know.
      fail(1);
    }
    for (const auto &warning : current_warnings())
      summary.warnings.push_back(fmt::format("{}: {}", name, warning));
  }

  void remove_stale(size_t index) const {
    protect_unfinished(folder_of(index), options);
    OutputFolder::remove(folder_of(index));
  }

  void open_folder(const Case &first) {
    parameters = used_parameters(first.parameters);
    summary.plugin = first.file.name;
    auto opened = std::make_unique<OutputFolder>(options.folder(first.run.directory, "-study"));
    protect_unfinished(opened->path, options);
    folder = std::move(opened);
  }

  void prepare_folder(size_t index) {
    folder->prepare(parameters);
    is_prepared = true;
    // What an earlier study left of runs that this one does not make.
    for (size_t other = 0; other < count() || parallel::any(std::filesystem::exists(folder_of(other)));
         ++other)
      if (other < index || other >= count())
        remove_stale(other);
  }

  // Its warnings belong to the study, so they are not given again after each run.
  void write_table() {
    warnings().by_topic = table_warnings;
    folder->write("study.csv", study_csv(table));
    for (const auto &[topic, message] : warnings().by_topic)
      if (table_warnings.emplace(topic, message).second)
        summary.warnings.push_back(message);
  }

  // After each run, so that a study that is cut off keeps what it has.
  void write_files(bool is_last) {
    summary.status = !failures.empty() ? "failed" : is_last ? "completed" : "interrupted";
    summary.message = joined(failures, "\n");
    summary.results = table.rows.back().results;
    write_table();
    folder->write("summary.json", json_text(summary));
    Report report("Study of " + summary.plugin + ": " +
                      std::filesystem::path(options.argument).filename().string(),
                  summary);
    std::vector<Names> links;
    for (size_t k = 0; k < table.rows.size(); ++k)
      if (std::error_code missing; std::filesystem::exists(folder_of(k) / "report.html", missing))
        links.push_back(
            {assignments_text(table.variations, table.rows[k].values), name_of_run(k) + "/report.html"});
    report.add_links("The runs", links);
    add_study(table, options.continues, report);
    report.add(pictures);

    parallel::on_root([&] { write_report(*folder, report); });
  }

  const Options &options;
  PluginLibrary library;
  Settings settings;
  Convergence table;
  Continuation continuation;
  std::unique_ptr<OutputFolder> folder;
  Summary summary;
  std::string parameters;
  Names failures;
  std::map<std::string, std::string> table_warnings;
  std::set<std::string> remarks_shown;
  Report pictures;
  bool has_started = false, is_prepared = false;
  int exit_code = 0;
};

} // namespace

int study(const Options &options) { return Study(options).run(); }

} // namespace galerkit::runner

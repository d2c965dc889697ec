#include "case/case.h"

#include "case/constants.h"
#include "case/resolution.h"
#include "process/failure.h"

#include <galerkit/base/limits.h>
#include <galerkit/formula/noise.h>
#include <galerkit/output/results.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit::runner {
namespace {

const std::string effort_key = "Effort";

void blaming_plugin(const Settings &settings, const std::function<void()> &work) {
  try {
    work();
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: Plugin: {}", find_setting(settings, "Plugin")->origin, error.what()));
  }
}

void declare_time(Parameters &parameters, RunSettings &run) {
  parameters.add("Time/Start", run.start, real(), "The time at which Initial holds, 0 if not set.")
      .elsewhere_called({"Start time", "Initial time", "t0"});
  const Pattern<double> after_start{
      "a number above Start",
      [&run](Reading &reading) {
        const double end = (run.start == 0 ? positive() : real()).read(reading);
        if (end <= run.start)
          throw InputError(fmt::format("expected a time after Time/Start = {} but found {}", run.start, end));
        return end - run.start;
      },
      ValueKind::number};
  parameters
      .add("Time/End", run.end, after_start, "The final time. The last step is shortened to land on it.")
      .required("1")
      .elsewhere_called({"Final time", "End time", "Stop time", "Total time", "T", "t_end", "t_final",
                         "t_max", "stop_sim_time"});
  parameters.add("Time/Step", run.step, positive(), "The time step, or the first one if the step adapts.")
      .required("0.01")
      .elsewhere_called({"Time step", "Time step size", "Step size", "dt", "Delta t", "Initial time step"})
      .first_try = [&run] {
    constexpr double steps = 16;
    return run.end > 0 ? fmt::format("{}", run.end / steps) : "";
  };
  parameters
      .add("Time/Tolerance", run.tolerance, real(0, 1),
           "Above 0, the step adapts to keep each step's error below this share of the solution's size.")
      .by_default("0");
  parameters
      .add("Time/Max step", run.max_step, positive(),
           "The longest step if the step adapts; End/100 if not set.")
      .elsewhere_called({"Maximum time step", "dt_max", "max_dt"});
  const Pattern<Vector> times{"times, separated by ;", [&run](Reading &reading) {
                                Vector clock = list_of(real()).read(reading);
                                for (double &time : clock)
                                  time -= run.start;
                                std::ranges::sort(clock);
                                return clock;
                              }};
  parameters
      .add("Time/Breaks", run.breaks, times,
           "Times at which the data jump. A step ends at each, so that none straddles it.")
      .may_change = true;
  parameters
      .add("Time/Damp ringing", run.damps_ringing, boolean(),
           "Whether a fixed step is cut into growing pieces where rough data would make the solution "
           "alternate from step to step.")
      .by_default("true");
  parameters.add(
      "Time/Stop when", run.stop_when, ResultCondition::pattern(),
      "The run finds the time at which the results first meet this condition, and completes there.");
  parameters
      .add("Output/Interval", run.interval, positive(),
           "The model time between frames; End/100 if not set. A frame is written at the first step "
           "that reaches each multiple.")
      .elsewhere_called({"Output interval", "Frequency", "Time between graphical output"});
  for (const auto *key : {"Time/End", "Time/Stop when", "Output/Interval"})
    parameters[key].may_change = true;
}

void declare_checkpoints(Parameters &parameters, RunSettings &run) {
  parameters
      .add("Output/Checkpoint interval", run.checkpoint_interval, real(0),
           "The seconds of wall time between checkpoints.")
      .by_default("300")
      .may_change = true;
  parameters["Output/Directory"].may_change = true;
}

// A random coefficient is fixed in time as a matter of course. A random term may be meant as white noise.
void warn_of_frozen_noise(const Parameters &parameters) {
  for (const auto &entry : parameters.all())
    if ((contains({"Equation/Equations", "Equation/Weak form", "Equation/Source"}, entry.key) ||
         entry.key.starts_with("Boundary/")) &&
        std::ranges::any_of(entry.formulas, has_unseeded_noise))
      warn("frozen noise",
           "rand() in " + entry.key +
               " is frozen: it gives each point one number for the whole run, and is no noise "
               "in time. Write rand_seed(1) if you mean that");
}

} // namespace

Case::Case(PluginFile plugin_file) : file(std::move(plugin_file)), plugin(load(file)) {
  const Pattern<std::string> any_name{
      "a plugin's name", [](Reading &reading) { return reading.text = lowercase(reading.text); }};
  parameters.add("Plugin", plugin_name, any_name, "The equation or scheme to run.").required(file.name);
  parameters
      .add("Output/Directory", run.directory, path(),
           "The output folder. If not set, output/NAME in the working folder, for NAME.prm.")
      .elsewhere_called({"Output directory", "Folder"});
  parameters.add("Output/Probes", run.probes, number_rows("points such as 0; 0.25 in 1D or 1, 2; 3, 4 in 2D"),
                 "Where to report the fields and their derivatives.");
  const MethodPlugin::Rates rates = rates_of(*plugin);
  if (rates != MethodPlugin::Rates::never)
    declare_time(parameters, run);
  if (rates != MethodPlugin::Rates::never || answers_any_question(*plugin))
    declare_checkpoints(parameters, run);
  if (rates == MethodPlugin::Rates::as_typed)
    excuse_time_keys();
  plugin->declare(parameters);
  question.declare(parameters, *plugin);
  declare_accuracy();
}

void Case::excuse_time_keys() {
  if (rates_of(*plugin) != MethodPlugin::Rates::never)
    parameters["Time/End"].is_required = parameters["Time/Step"].is_required = false;
}

// A plugin that has one of these keys already keeps its own.
void Case::declare_accuracy() {
  if (parameters.find(estimate_key) == nullptr)
    parameters
        .add(estimate_key, run.estimates_errors, boolean_or_automatic(),
             "Whether to solve again on finer meshes and with shorter steps, and give each result its "
             "estimated "
             "error. 'automatic' does that with Accuracy, and draws the error of a space-time run of up to "
             "200,000 unknowns.")
        .by_default("automatic")
        .may_change = true;
  has_accuracy_keys = parameters.find(accuracy_key) == nullptr && parameters.find(effort_key) == nullptr;
  if (!has_accuracy_keys)
    return;
  parameters
      .add(accuracy_key, run.accuracy, real(1e-13, 0.5),
           "Galerkit refines until each estimated error is below this share of its result's scale. Cells, "
           "Size, "
           "Degree and Step are then first tries, and may be left out.")
      .may_change = true;
  parameters
      .add(effort_key, run.effort, real(1e-3, 1e6),
           "A factor on the limits at which Accuracy gives up; 1 if not set.")
      .may_change = true;
}

void Case::check_accuracy_keys() {
  if (has_accuracy_keys && run.accuracy == 0)
    parameters.refuse_if_set(effort_key, "without " + accuracy_key);
  if (run.accuracy > 0 && run.estimates_errors == false)
    parameters.refuse_if_set(estimate_key, "with Accuracy, which needs the estimates");
}

Recipe::Recipe(const PluginLibrary &library, Settings given, std::string file_name)
    : settings(std::move(given)), file(std::move(file_name)) {
  const Setting *named = find_setting(settings, "Plugin");
  if (named == nullptr)
    throw InputError(
        fmt::format("{}: no plugin is chosen; add 'set Plugin = NAME' outside any subsection, with one of {}",
                    file, joined(library.names())));
  blaming_plugin(settings, [&] { plugin = library.find(named->value); });
}

Recipe Recipe::with(const Settings &changes) const {
  Recipe changed = *this;
  changed.settings.insert(changed.settings.end(), changes.begin(), changes.end());
  return changed;
}

std::unique_ptr<Case> Case::from(const Recipe &recipe, const FolderOf &resumed) {
  std::unique_ptr<Case> result;
  blaming_plugin(recipe.settings, [&] { result = std::make_unique<Case>(recipe.plugin); });
  result->recipe = recipe;
  result->locating_errors([&] {
    if (find_setting(recipe.settings, question_key) !=
        nullptr) // Whether they are needed then depends on its value.
      result->excuse_time_keys();
    keep_symbols(recipe.settings, result->parameters);
    const Settings settings = with_constants_set(recipe.settings);
    result->parameters.takes_first_tries =
        result->has_accuracy_keys && find_setting(settings, accuracy_key) != nullptr;
    result->parameters.read(settings, recipe.file);
    result->check_accuracy_keys();
    if (resumed)
      result->parameters.resumed_folder = resumed(result->run.directory);
    result->make_problem();
  });
  return result;
}

void Case::check_time_keys() {
  for (const auto *key : {"Time/End", "Time/Step"})
    if (!parameters.is_set(key) && parameters[key].text.empty())
      throw InputError(key, "this key must be set, since the problem has a time derivative");
  if (run.tolerance == 0 && run.end / run.step > limits::steps)
    throw InputError("Time/Step",
                     fmt::format("this gives {:.3g} steps and the limit is {:.3g}; use a larger step",
                                 run.end / run.step, limits::steps));
  constexpr double least_tolerance = 1e-14; // Some 50 machine epsilons. An estimate of less is noise.
  if (run.tolerance > 0 && run.tolerance < least_tolerance)
    throw InputError("Time/Tolerance", "this is below round-off; use at least 1e-14, or 0 for a fixed step");
  if (run.tolerance == 0)
    parameters.refuse_if_set("Time/Max step", "without Time/Tolerance");
  else
    parameters.refuse_if_set("Time/Damp ringing", "with Time/Tolerance, which follows rough data by itself");
}

void Case::refuse_time_keys() {
  for (const auto &entry : parameters.all())
    if (entry.key.starts_with("Time/") ||
        contains({"Output/Interval", "Output/Checkpoint interval"}, entry.key))
      parameters.refuse_if_set(entry.key, "in a problem without a time derivative");
}

void Case::make_problem() {
  const bool evolves = question.chosen_for(*plugin, parameters) == Question::evolution;
  if (evolves)
    check_time_keys();
  else if (rates_of(*plugin) == MethodPlugin::Rates::as_typed &&
           !question.asked) // With the question named, one file serves all.
    refuse_time_keys();
  const StepSettings steps = evolves ? StepSettings(run) : StepSettings();
  problem = problem_for(question, *plugin, parameters, steps, run.probes);
  const Fields fields = problem->fields();
  check_exact(fields, steps.end);
  Probes(fields, run.probes)();
  // A plugin may find a fault in its data only on measuring, and that must not cost an earlier run's output.
  if (evolves) {
    problem->numbers();
    if (run.stop_when)
      run.stop_when->is_met(current_results(*problem, Probes(fields, run.probes), 0), {{"time", run.start}});
    warn_of_frozen_noise(parameters);
  }
  warn_of_unresolved_data(parameters, *fields.front(), steps);
}

void Case::locating_errors(const std::function<void()> &work) const {
  try {
    with_deferred_errors(work);
  } catch (const InputError &error) {
    throw InputError(parameters.located(error));
  }
}

} // namespace galerkit::runner

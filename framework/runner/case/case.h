// A plugin with its parameters, and the problem that it makes of them.
#pragma once

#include "case/plugin_library.h"
#include "case/question.h"

#include <galerkit/evolution/step_control.h>

namespace galerkit::runner {

/// The keys that the runner itself honours.
struct RunSettings : StepSettings {
  std::filesystem::path directory;
  std::vector<Vector> probes;
  double checkpoint_interval = 0;

  std::optional<ResultCondition> stop_when;
  std::optional<bool> estimates_errors; ///< Nothing for `automatic`.
  double accuracy = 0, effort = 1;      ///< The first is 0 if it is not set.
};

inline const std::string accuracy_key = "Accuracy", estimate_key = "Output/Error estimate";

/// All that a case is made from.
struct Recipe {
  /// Throws an InputError if the settings name no plugin of the library.
  Recipe(const PluginLibrary &library, Settings given, std::string file_name);
  Recipe with(const Settings &changes) const;

  PluginFile plugin;
  Settings settings;
  std::string file;
};

class Case {
public:
  /// Loads the plugin and declares all keys.
  explicit Case(PluginFile plugin_file);

  /// The folder of a run, given its Output/Directory.
  using FolderOf = std::function<std::filesystem::path(const std::filesystem::path &)>;
  /// Reads the settings, makes the problem and checks all that can be checked before solving.
  static std::unique_ptr<Case> from(const Recipe &recipe, const FolderOf &resumed = {});

  /// Runs work, and gives any InputError from it the file and line of its key.
  void locating_errors(const std::function<void()> &work) const;

  /// Null unless it is one of that kind.
  template <class Kind> Kind *problem_as() const { return dynamic_cast<Kind *>(problem.get()); }

  const PluginFile file;
  std::optional<Recipe> recipe; ///< Unless the case is only described.
  Parameters parameters;
  RunSettings run;

private:
  void declare_accuracy();
  void check_accuracy_keys();
  void excuse_time_keys();
  void check_time_keys();
  void refuse_time_keys();
  void make_problem();

  std::string plugin_name;
  bool has_accuracy_keys = false;
  QuestionSettings question;
  std::unique_ptr<Plugin> plugin;

public:
  std::unique_ptr<Problem> problem; // Last, so that it ends before its plugin.
};

} // namespace galerkit::runner

// The key `Solve for`: which question a case asks, and the problem that answers it.
#pragma once

#include <galerkit/branch/settings.h>
#include <galerkit/eigen/settings.h>
#include <galerkit/evolution/step_control.h>
#include <galerkit/method/method.h>

namespace galerkit::runner {

/// What can be told of a plugin's time derivatives before its keys are read.
MethodPlugin::Rates rates_of(const Plugin &plugin);
inline bool answers_any_question(const Plugin &plugin) {
  return dynamic_cast<const MethodPlugin *>(&plugin) != nullptr;
}

struct QuestionSettings {
  void declare(Parameters &parameters, const Plugin &plugin);
  /// The one asked, or else the one that the equation suggests. Refuses one that the plugin cannot answer,
  /// and the keys of a question that is not asked, unless another is.
  Question chosen_for(const Plugin &plugin, Parameters &parameters);

  std::optional<Question> asked;
  Question chosen = Question::evolution;
  EigenvalueSettings eigenvalues;
  BranchSettings branch;
  Names own_keys; ///< Those of the two.
};

/// Before the keys are read: an eigenvalue's name and a branch's parameter must stay symbols in the formulas.
void keep_symbols(const Settings &settings, Parameters &parameters);

std::unique_ptr<Problem> problem_for(const QuestionSettings &question, Plugin &plugin, Parameters &parameters,
                                     const StepSettings &steps, const std::vector<Vector> &probes);

} // namespace galerkit::runner

// The key `Solve for`: which question a case asks, and the problem that answers it.
#pragma once

#include <galerkit/evolution/step_control.h>
#include <galerkit/method/method.h>

namespace galerkit::runner {

/// What can be told of a plugin's time derivatives before its keys are read.
MethodPlugin::Rates rates_of(const Plugin &plugin);

void declare_question(Parameters &parameters, std::optional<Question> &asked);
/// The one asked, or else the one that the equation suggests. Refuses one that the plugin cannot answer.
Question question_for(const Plugin &plugin, std::optional<Question> asked);

std::unique_ptr<Problem> problem_for(Question question, Plugin &plugin, Parameters &parameters,
                                     const StepSettings &steps);

} // namespace galerkit::runner

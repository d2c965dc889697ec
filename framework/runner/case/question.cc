#include "case/question.h"

#include <galerkit/evolution/evolution.h>
#include <galerkit/steady/steady_state.h>

namespace galerkit::runner {
namespace {

bool has_time_derivative(const Plugin &plugin) {
  if (const auto rates = rates_of(plugin); rates != MethodPlugin::Rates::as_typed)
    return rates == MethodPlugin::Rates::always;
  const auto *general = dynamic_cast<const MethodPlugin *>(&plugin);
  return general != nullptr ? general->has_typed_rate()
                            : dynamic_cast<const StationaryOrAdvancingPlugin &>(plugin).is_advancing();
}

// Such a plugin answers one question, with a problem of its own.
std::unique_ptr<Problem> whole_problem(Plugin &plugin, Parameters &parameters) {
  if (auto *advancing = dynamic_cast<AdvancingPlugin *>(&plugin))
    return advancing->make(parameters);
  if (auto *either = dynamic_cast<StationaryOrAdvancingPlugin *>(&plugin))
    return either->make(parameters);
  return dynamic_cast<StationaryPlugin &>(plugin).make(parameters);
}

} // namespace

MethodPlugin::Rates rates_of(const Plugin &plugin) {
  using enum MethodPlugin::Rates;
  if (const auto *general = dynamic_cast<const MethodPlugin *>(&plugin))
    return general->has_rates();
  if (dynamic_cast<const StationaryOrAdvancingPlugin *>(&plugin) != nullptr)
    return as_typed;
  return dynamic_cast<const AdvancingPlugin *>(&plugin) != nullptr ? always : never;
}

void declare_question(Parameters &parameters, std::optional<Question> &asked) {
  if (parameters.find(question_key) != nullptr) // A plugin that has such a key already keeps its own.
    return;
  parameters
      .add(question_key, asked, choice_of<Question>({"evolution", "steady state"}),
           "What is asked of the equation. If not set: its evolution if it has a time derivative, else its "
           "steady state.")
      .may_change = true;
}

Question question_for(const Plugin &plugin, std::optional<Question> asked) {
  const Question suggested = has_time_derivative(plugin) ? Question::evolution : Question::steady_state;
  if (asked == Question::evolution && suggested != Question::evolution)
    throw InputError(question_key,
                     "this problem is solved at once, and has no time derivative to step; remove the key");
  if (asked && asked != suggested && dynamic_cast<const MethodPlugin *>(&plugin) == nullptr)
    throw InputError(
        question_key,
        "this plugin only steps in time; remove the key, or type the equation into the plugin pde");
  return asked.value_or(suggested);
}

std::unique_ptr<Problem> problem_for(Question question, Plugin &plugin, Parameters &parameters,
                                     const StepSettings &steps) {
  auto *general = dynamic_cast<MethodPlugin *>(&plugin);
  if (general == nullptr)
    return whole_problem(plugin, parameters);
  auto method = general->make_method(parameters, question);
  switch (method->mesh->region.is_space_time() ? Question::steady_state : question) {
  case Question::evolution: return evolution_of(std::move(method), steps);
  case Question::steady_state: return steady_state_of(std::move(method));
  }
  throw std::logic_error("no such question");
}

} // namespace galerkit::runner

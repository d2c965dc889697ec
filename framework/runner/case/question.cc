#include "case/question.h"

#include <galerkit/branch/branch.h>
#include <galerkit/eigen/eigenproblem.h>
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

// A plugin that has one of these keys or subsections already keeps its own.
void QuestionSettings::declare(Parameters &parameters, const Plugin &plugin) {
  if (parameters.find(question_key) != nullptr)
    return;
  parameters
      .add(question_key, asked, choice_of<Question>({"evolution", "steady state", "eigenvalues", "branch"}),
           "What is asked of the equation. If not set: its evolution if it has a time derivative, else its "
           "steady state.")
      .may_change = true;
  if (!answers_any_question(plugin) || std::ranges::any_of(parameters.all(), [](const Parameter &entry) {
        return entry.key.starts_with("Eigenvalues/") || entry.key.starts_with("Branch/");
      }))
    return;
  const size_t before = parameters.all().size();
  eigenvalues.declare(parameters);
  branch.declare(parameters);
  for (size_t k = before; k < parameters.all().size(); ++k)
    own_keys.push_back(parameters.all()[k].key);
}

Question QuestionSettings::chosen_for(const Plugin &plugin, Parameters &parameters) {
  const Question suggested = has_time_derivative(plugin) ? Question::evolution : Question::steady_state;
  chosen = asked.value_or(suggested);
  if (chosen == Question::evolution && suggested != Question::evolution)
    throw InputError(question_key,
                     "this problem is solved at once, and has no time derivative to step; remove the key");
  if (chosen != suggested &&
      (!answers_any_question(plugin) || (own_keys.empty() && chosen != Question::steady_state)))
    throw InputError(question_key,
                     std::string(suggested == Question::evolution ? "this plugin only steps in time"
                                                                  : "this plugin only solves its equation") +
                         "; remove the key, or type the equation into the plugin pde");
  for (const auto &key : own_keys) {
    const bool is_of_branch = key.starts_with("Branch/");
    if (chosen == (is_of_branch ? Question::branch : Question::eigenvalues))
      continue;
    parameters[key].may_change = true;
    if (!asked || !parameters.is_set(key))
      parameters.refuse_if_set(key, "without '" + question_key + " = " +
                                        (is_of_branch ? "branch'" : "eigenvalues'"));
  }
  return chosen;
}

void keep_symbols(const Settings &settings, Parameters &parameters) {
  constexpr double generic = 0.7317; // The derivation sees the eigenvalue's terms with this factor.
  const auto text_of = [&](const std::string &key) {
    const Setting *setting = parameters.find(key) != nullptr ? find_setting(settings, key) : nullptr;
    return setting != nullptr ? setting->value : "";
  };
  const std::string question = lowercase(text_of(question_key));
  // Without the question the name is refused later, and must not be called unknown before.
  if (const std::string name = text_of(eigenvalue_name_key);
      is_identifier(name) && (question == "eigenvalues" || question.empty()))
    parameters.keep_as_symbol(name, generic);
  if (const std::string name = text_of(branch_parameter_key); is_identifier(name) && question == "branch")
    parameters.keep_as_symbol(name);
}

std::unique_ptr<Problem> problem_for(const QuestionSettings &question, Plugin &plugin, Parameters &parameters,
                                     const StepSettings &steps, const std::vector<Vector> &probes) {
  auto *general = dynamic_cast<MethodPlugin *>(&plugin);
  if (general == nullptr)
    return whole_problem(plugin, parameters);
  if (auto whole =
          question.chosen == Question::evolution ? general->make_explicit_evolution(parameters) : nullptr)
    return whole;
  auto method = general->make_method(parameters, question.chosen);
  switch (method->mesh->region.is_space_time() ? Question::steady_state : question.chosen) {
  case Question::evolution: return evolution_of(std::move(method), steps);
  case Question::steady_state: return steady_state_of(std::move(method));
  case Question::eigenvalues: return eigenvalues_of(std::move(method), question.eigenvalues, parameters);
  case Question::branch: return branch_of(std::move(method), question.branch, parameters, probes);
  }
  throw std::logic_error("no such question");
}

} // namespace galerkit::runner

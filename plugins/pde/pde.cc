// An equation typed as on paper. The library reads it and holds the methods, and this plugin chooses one.
#include <galerkit/collocation/collocation.h>
#include <galerkit/derivation/derivation.h>
#include <galerkit/space_time/space_time.h>

namespace {

using namespace galerkit;

class Pde final : public MethodPlugin {
  enum class Method { automatic, galerkin, collocation, space_time };

  void declare(Parameters &parameters) override {
    declare_galerkin(parameters, settings);
    parameters["Mesh/Degree"].for_example("2");
    parameters["Mesh/Periodic"].for_example("x");
    typed.declare(parameters);
    space_time.declare(parameters);
    parameters
        .add("Equation/Method", asked,
             choice_of<Method>({"automatic", "galerkin", "collocation", "space_time"}),
             "'automatic' takes Galerkin's method where its rules cover the problem, and otherwise on a line "
             "collocation, which takes any order and any conditions. With Final or Time/Periodic it takes "
             "space_time, which solves for all times at once.")
        .by_default("automatic")
        .may_change = true; // Each method knows its own checkpoints.
  }

  Rates has_rates() const override { return Rates::as_typed; }
  bool has_typed_rate() const override { return typed.has_time_derivative(); }

  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) override {
    const std::string for_space_time = reason_for_space_time(parameters, question);
    if (for_space_time.empty() && (question == Question::evolution || !has_typed_rate()))
      space_time.refuse_keys(parameters, has_typed_rate());
    const Evaluator geometry(settings.mesh.region());
    typed.complete(parameters, question, geometry, !for_space_time.empty());
    const Equation equation(typed, geometry);
    equation.require_initial_rates(space_time.is_periodic ? Question::steady_state : question);
    auto [method, choice] = for_space_time.empty()
                                ? choose_method(equation, parameters, question)
                                : std::pair(space_time_method(equation, settings, space_time, parameters),
                                            "space_time, " + for_space_time);
    method->remarks.insert(method->remarks.begin(), "Method: " + choice + ".");
    method->remarks.insert(method->remarks.end(), equation.remarks.begin(), equation.remarks.end());
    return std::move(method);
  }

  // Empty if that is not the method. At rest it is Galerkin's.
  std::string reason_for_space_time(const Parameters &parameters, Question question) const {
    if (asked == Method::space_time && !has_typed_rate())
      throw InputError("Equation/Method", "space_time needs a time derivative; remove this key");
    if (question != Question::evolution || asked == Method::galerkin || asked == Method::collocation)
      return "";
    return asked == Method::space_time    ? "as asked"
           : parameters.is_set(final_key) ? "since Final is set"
           : space_time.is_periodic       ? "since time is periodic"
                                          : "";
  }

  // With its name and the reason for it.
  std::pair<std::unique_ptr<DiscreteMethod>, std::string>
  choose_method(const Equation &equation, Parameters &parameters, Question question) {
    if (question == Question::evolution)
      settings.time_settings.complete(parameters);
    const bool is_open = asked == Method::automatic && equation.dimension() == 1 &&
                         !equation.is_weak_form() && equation.stabilization == Stabilization::none;
    // Collocation needs the derivation too, since that says what a side without a condition means.
    std::optional<DerivedProblem> derived;
    std::string obstacle;
    try {
      derived = derive_galerkin(equation, settings, parameters, question);
      obstacle = derived->doubt;
    } catch (const InputError &error) {
      if ((!is_open && asked != Method::collocation) || !contains({equations_key, conditions_key}, error.key))
        throw;
      obstacle = error.what();
    }
    if (asked == Method::collocation)
      return {collocate(equation, derived, parameters, question), "collocation, as asked"};
    try {
      if (is_open && !obstacle.empty())
        return {collocate(equation, derived, parameters, question),
                "collocation, since Galerkin's rules do not cover the problem. For those, " +
                    first_sentence(obstacle)};
    } catch (const InputError &) {
      if (!derived) // A weak form that is in doubt still runs, with a warning.
        throw;
    }
    return {galerkin_method(equation, std::move(derived.value()), settings, parameters, question),
            asked == Method::galerkin ? "Galerkin's, as asked"
            : obstacle.empty()        ? "Galerkin's, since its rules cover the problem"
                                      : "Galerkin's, since no other covers the problem"};
  }

  std::unique_ptr<DiscreteMethod> collocate(const Equation &equation,
                                            const std::optional<DerivedProblem> &derived,
                                            Parameters &parameters, Question question) const {
    auto method = collocation_method(equation, derived ? derived->at_ends : std::nullopt, settings,
                                     parameters, question);
    if (derived && !derived->ambiguity.empty())
      warn("ambiguous", derived->ambiguity);
    method->remarks = derived ? derived->assumptions : Names();
    return method;
  }

  // Without the way out, which no longer applies.
  static std::string first_sentence(const std::string &message) {
    return message.substr(0, std::min(message.find(". "), message.find("; ")));
  }

  TypedEquation typed;
  GalerkinSettings settings;
  SpaceTimeSettings space_time;
  Method asked = Method::automatic;
};

} // namespace

GALERKIT_PLUGIN(Pde, "any equation or system that you type as on paper, stationary or in time")

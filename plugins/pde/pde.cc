// An equation typed as on paper. The library reads it and holds the methods, and this plugin chooses one.
#include <galerkit/collocation/collocation.h>
#include <galerkit/derivation/derivation.h>
#include <galerkit/fourier/fourier.h>
#include <galerkit/space_time/space_time.h>

namespace {

using namespace galerkit;

class Pde final : public MethodPlugin {
  enum class Method { automatic, galerkin, collocation, space_time, fourier };

  void declare(Parameters &parameters) override {
    declare_galerkin(parameters, settings);
    parameters["Mesh/Degree"].for_example("2");
    parameters["Mesh/Periodic"].for_example("x");
    typed.declare(parameters);
    space_time.declare(parameters);
    fourier.declare(parameters);
    parameters
        .add("Equation/Method", asked,
             choice_of<Method>({"automatic", "galerkin", "collocation", "space_time", "fourier"}),
             "'automatic' takes Galerkin's method where its rules cover the problem, and otherwise on a line "
             "collocation, which takes any order and any conditions. With Final or Time/Periodic it takes "
             "space_time, which solves for all times at once. fourier is for periodic boxes, and is taken "
             "for hilbert and fractional_laplace.")
        .by_default("automatic")
        .may_change = true; // Each method knows its own checkpoints.
  }

  Rates has_rates() const override { return Rates::as_typed; }
  bool has_typed_rate() const override { return typed.has_time_derivative(); }

  // The keys are completed only once.
  const Equation &equation_for(Parameters &parameters, Question question) {
    if (completed)
      return *completed;
    const std::string for_space_time = reason_for_space_time(parameters, question);
    if (for_space_time.empty() && (question == Question::evolution || !has_typed_rate()))
      space_time.refuse_keys(parameters, has_typed_rate());
    const Evaluator geometry(settings.mesh.region());
    typed.complete(parameters, question, geometry, !for_space_time.empty());
    completed.emplace(typed, geometry)
        .require_initial_rates(space_time.is_periodic ? Question::steady_state : question);
    return *completed;
  }

  std::unique_ptr<AdvancingProblem> make_explicit_evolution(Parameters &parameters) override {
    const Equation &equation = equation_for(parameters, Question::evolution);
    if ((asked != Method::fourier && (asked != Method::automatic || !equation.is_nonlocal)) ||
        !reason_for_space_time(parameters, Question::evolution).empty())
      return {};
    return fourier_evolution(equation, settings.mesh, fourier, parameters,
                             asked == Method::fourier ? "as asked" : "since an operator needs it");
  }

  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) override {
    const Equation &equation = equation_for(parameters, question);
    const std::string for_space_time = reason_for_space_time(parameters, question);
    if (equation.is_nonlocal)
      throw InputError(equations_key, "hilbert and fractional_laplace need the Fourier method, which only "
                                      "steps in time on a periodic box");
    if (asked == Method::fourier)
      throw InputError("Equation/Method",
                       "the Fourier method only steps in time; for another question remove this key");
    FourierSettings::refuse_keys(parameters);
    auto [method, choice] = for_space_time.empty()
                                ? choose_method(equation, parameters, question)
                                : std::pair(space_time_method(equation, settings, space_time, parameters),
                                            "space_time, " + for_space_time);
    method->remarks.insert(method->remarks.begin(), "Method: " + choice + ".");
    method->remarks.insert(method->remarks.end(), equation.remarks.begin(), equation.remarks.end());
    if (question == Question::evolution && for_space_time.empty() && is_long(equation, parameters) &&
        suits_fourier(equation, settings.mesh))
      method->remarks.emplace_back(
          "Equation/Method = fourier takes this problem too, and is far quicker if the solution is smooth.");
    return std::move(method);
  }

  // Whether Galerkin's method may take more than a few seconds.
  bool is_long(const Equation &equation, const Parameters &parameters) const {
    constexpr double much_work = 5e5; // Unknowns times steps.
    return settings.mesh.is_periodic_box() && settings.mesh.box_nodes() * to_real(equation.fields.size()) *
                                                      parameters.duration() / parameters.number("Time/Step") >
                                                  much_work;
  }

  // Empty if that is not the method. At rest it is Galerkin's.
  std::string reason_for_space_time(const Parameters &parameters, Question question) const {
    if (asked == Method::space_time && !has_typed_rate())
      throw InputError("Equation/Method", "space_time needs a time derivative; remove this key");
    if (question != Question::evolution || (asked != Method::automatic && asked != Method::space_time))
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
  FourierSettings fourier;
  Method asked = Method::automatic;
  std::optional<Equation> completed;
};

} // namespace

GALERKIT_PLUGIN(Pde, "any equation or system that you type as on paper, stationary or in time")

#include <galerkit/space_time/space_time.h>

#include <galerkit/derivation/diagnosis.h>
#include <galerkit/space_time/corners.h>
#include <galerkit/space_time/data_in_time.h>
#include <galerkit/space_time/floquet.h>
#include <galerkit/space_time/typed_form.h>
#include <galerkit/space_time/upwind_solve.h>

#include <algorithm>

namespace galerkit {
namespace {

struct SpaceTimeMethod final : DiscreteMethod {
  SpaceTimeMethod(TypedSpaceTime stated, const MethodSettings &given, const Parameters &keys)
      : DiscreteMethod(stated.form.weak.mesh, given), typed(std::move(stated)), parameters(keys) {
    remarks = typed.assumptions;
  }

  std::unique_ptr<MethodOnMesh> on_mesh() override;
  std::string description() const override { return typed.form.weak.description; }

  const TypedSpaceTime typed;

  const Parameters &parameters;
};

class SpaceTimeOnMesh final : public MethodOnMesh {
public:
  explicit SpaceTimeOnMesh(const SpaceTimeMethod &of_method)
      : method(of_method), form(method.typed.form),
        weak(upwind_system(
            form, std::make_shared<Space>(method.mesh, Element::lagrange, form.weak.unknowns[0].degree))),
        diagnosis(method.typed.forward.value(), form.weak, true, method.typed.in_unknowns) {}

  DiscreteSystem &system() override { return *weak; }

  Vector initial_values() override {
    Formulas data = weak->user_formulas;
    std::erase_if(data, [](const Formula &formula) {
      return !contains({"Equation/Source", "Equation/Exact"}, formula.key) || !jet_variables(formula).empty();
    });
    require_finite(*weak->quadrature, data);
    require_finite_inflow(form, *weak);
    Vector values;
    for (const auto &unknown : form.weak.unknowns)
      std::ranges::copy(weak->layout.space(0).interpolate(unknown.initial.value_or(Formula())),
                        std::back_inserter(values));
    Vector constrained = values;
    weak->constrain(constrained, 0); // Finds a boundary value that is not finite.
    return values;
  }

  void begin(ConstView values, bool /*are_initial*/) override {
    require_data_where_entering(form, *weak, values, Flows::fixed);
    report_unused_data(form, *weak, values, Flows::fixed);
  }

  Stepping stepping(ConstView /*start*/, const SolverFactory & /*make_solver*/) override {
    throw std::logic_error("a space-time method takes no steps");
  }

  SteadyAids steady_aids(ConstView /*guess*/) override {
    SteadyAids aids;
    aids.solve = [this](Vector &values) { solve(values); };
    aids.key_of_conditions = conditions_key;
    return aids;
  }

  void observe(const Vector &values, const double & /*time*/) override {
    solution.emplace(*weak, values, method.parameters);
    solved = &values;
  }
  void review_start() override { diagnosis.review_start(*solution); }

  Fields fields() override {
    Fields all = solution->fields(form.weak.shown, form.weak.derived, solution->time);
    all.insert(all.end(), estimate.fields.begin(), estimate.fields.end());
    return all;
  }

  Numbers numbers() override {
    Numbers all = diagnosis.numbers(*solution);
    for (const auto &[name, where, density] : form.weak.integrals)
      all.push_back({name, solution->integral_on(where, density)});
    all.insert(all.end(), estimate.norms.begin(), estimate.norms.end());
    return all;
  }

  Numbers final_numbers() override {
    diagnosis.review_end(*solution);
    return {};
  }

  void add_error_fields() override {
    estimate.make(
        weak->layout, *solved, form.weak.shown,
        [&](const auto &finer) {
          return solved_on(finer, form, *weak, method.settings.solver, *solved, Start::near);
        },
        finer_space_time);
  }

  std::vector<size_t> hidden_states() override { return {}; }
  std::vector<Mass> masses() override { return {}; }

private:
  void solve(Vector &values) {
    const SolverSettings &settings = method.settings.solver;
    try {
      solve_upwind(form, *weak, settings, values, Start::rough);
    } catch (const SingularError &) {
      if (method.mesh->periodic[1])
        throw periodic_states_in_a_family();
      throw;
    } catch (const ComputationError &) {
      require_data_where_entering(form, *weak, values, Flows::following_solution); // The likeliest cause.
      throw;
    }
    require_data_where_entering(form, *weak, values, Flows::following_solution);
    report_unused_data(form, *weak, values, Flows::following_solution);
    if (method.mesh->periodic[1])
      review_periodic_state(form, *weak, values);
  }

  const SpaceTimeMethod &method;
  const SpaceTimeForm &form;
  std::unique_ptr<WeakSystem> weak;
  Diagnosis diagnosis;
  ErrorFields estimate;
  std::optional<Solution> solution;
  const Vector *solved = nullptr;
};

std::unique_ptr<MethodOnMesh> SpaceTimeMethod::on_mesh() { return std::make_unique<SpaceTimeOnMesh>(*this); }

} // namespace

void SpaceTimeSettings::declare(Parameters &parameters) {
  parameters.add(
      "Time/Periodic", is_periodic, boolean(),
      "Whether the solution has the period End, as the state does that a periodic forcing settles to.");
  declare_corner_grading(parameters, grades_corners);
  parameters["Mesh/Grade corners"].help += " Only for space_time.";
}

void SpaceTimeSettings::refuse_keys(Parameters &parameters, bool is_in_time) const {
  const std::string reason =
      is_in_time ? "unless Equation/Method is space_time" : "in a problem without a time derivative";
  for (const std::string &key : Names{final_key, first_guess_key, "Mesh/Grade corners"})
    parameters.refuse_if_set(key, reason);
  if (is_periodic)
    parameters.refuse_if_set("Time/Periodic", reason);
}

std::unique_ptr<DiscreteMethod> space_time_method(const Equation &equation, const GalerkinSettings &settings,
                                                  const SpaceTimeSettings &own_settings,
                                                  Parameters &parameters) {
  if (equation.dimension() != 1)
    throw InputError(parameters.is_set(final_key) ? final_key
                     : own_settings.is_periodic   ? "Time/Periodic"
                                                  : "Equation/Method",
                     "space_time solves in one space dimension and time; give Mesh/Domain one interval");
  equation.require_plain("space_time");
  for (const auto *key : {"Time/Tolerance", "Time/Max step", "Time/Breaks", "Time/Damp ringing", "Time/Theta",
                          "Time/Order", "Output/Interval", "Output/Checkpoint interval", "Solver/Linear",
                          "Mesh/Adaptive cycles", "Mesh/Adaptive levels", "Mesh/Adaptive share"})
    parameters.refuse_if_set(key, "with space_time, which solves for all times at once on a fixed mesh");
  parameters.refuse_if_set("Time/Stop when", "with space_time, which solves up to Time/End");
  if (parameters.number("Time/Start") != 0)
    throw InputError("Time/Start", "space_time begins at t = 0; shift t in the formulas");
  parameters["Time/Step"].study_sizes = [step = parameters.number("Time/Step")](const Region &) {
    return Numbers{{"dt", step}};
  };
  return std::make_unique<SpaceTimeMethod>(TypedSpaceTime(equation, settings, own_settings, parameters),
                                           settings, parameters);
}

} // namespace galerkit

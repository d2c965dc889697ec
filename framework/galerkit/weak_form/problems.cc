#include <galerkit/weak_form/problems.h>

#include <galerkit/assembly/mesh_follower.h>
#include <galerkit/assembly/pole_watch.h>
#include <galerkit/assembly/range_fault.h>
#include <galerkit/assembly/redistribution.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/time/multipliers.h>
#include <galerkit/typed/conditions.h>
#include <galerkit/weak_form/stationary.h>

#include <algorithm>

namespace galerkit {
namespace {

// What the stationary and the advancing problem share.
template <class Kind> class FormProblem : public Kind {
public:
  FormProblem(WeakForm &given, Formulation stated, const Parameters &keys)
      : plugin(given), formulation(std::move(stated)), parameters(keys), system(formulation.make_system()) {}

  Fields fields() override { return solution->fields(formulation.shown); }
  size_t unknowns() const override { return system->layout.unknowns(); }
  std::string description() const override { return formulation.description; }

  Numbers numbers() override {
    Numbers all = plugin.numbers(*solution);
    for (const auto &[name, where, density] : formulation.integrals) {
      if (std::ranges::count(all, name, &NamedNumber::name) > 0)
        throw InputError(integrals_key, name + " is a result already; choose another name");
      all.push_back({name, solution->integral_on(where, density)});
    }
    return all;
  }

  Numbers final_numbers(double /*time*/) override {
    plugin.review_end(*solution);
    Numbers all = solution->derivative_errors(formulation.shown);
    if (linear_iterations > 0)
      all.push_back({"linear_iterations", to_real(linear_iterations)});
    return all;
  }

protected:
  std::vector<std::optional<Formula>> initial_formulas() const {
    std::vector<std::optional<Formula>> formulas;
    for (const auto &unknown : formulation.unknowns)
      formulas.push_back(unknown.initial);
    return formulas;
  }

  std::unique_ptr<LinearSolver> make_solver() {
    constexpr bool may_resume = std::is_same_v<Kind, AdvancingProblem>;
    return linear_solver(system->layout, plugin.linear_choice, &linear_iterations,
                         may_resume ? Digits::repeatable : Digits::may_vary);
  }

  // A fault in the data must be found before an earlier run's output is removed.
  void require_finite_data(double time) const {
    Formulas data = formulation.user_formulas;
    std::erase_if(data, [](const Formula &formula) {
      return formula.key != "Equation/Source" && formula.key != "Equation/Exact";
    });
    std::erase_if(data, [](const Formula &formula) { return !jet_variables(formula).empty(); });
    require_finite(*system->quadrature, data, time);
  }

  void require_data_cover_mesh(ConstView values) const {
    Formulas looking_up = formulation.user_formulas;
    std::erase_if(looking_up, [](const Formula &formula) { return !has_lookup(formula); });
    require_in_range(*system->quadrature, looking_up, system->names, system->layout, values, 0);
  }

  // The values of another problem on this one's spaces, if it has the same fields.
  std::optional<Vector> values_from(const FormProblem *earlier, const Vector &values) const {
    if (earlier->system->names != system->names)
      return {};
    Vector here = transferred(earlier->system->layout, values, system->layout);
    return std::isfinite(parallel::max(max_norm(here))) ? std::optional(here) : std::nullopt;
  }

  std::vector<size_t> shown_unknowns() const {
    std::vector<size_t> all;
    for (const auto &field : formulation.shown)
      for (size_t k = 0; k < field.count; ++k)
        all.push_back(field.first + k);
    return all;
  }

  WeakForm &plugin;
  const Formulation formulation;
  const Parameters &parameters;
  std::unique_ptr<WeakSystem> system;
  std::optional<Solution> solution;
  size_t linear_iterations = 0; // The most that a solve has needed.
};

class StationaryForm final : public FormProblem<StationaryProblem> {
public:
  StationaryForm(WeakForm &given, Formulation stated, const Parameters &keys)
      : FormProblem(given, std::move(stated), keys) {
    require_finite_data(0);
    Dirichlet none(system->layout);
    Vector constrained = values = initial_values(system->layout, initial_formulas(), none);
    system->constrain(constrained, 0); // Finds a boundary value that is not finite.
    require_data_cover_mesh(values);
    solution.emplace(*system, values, parameters);
    plugin.review_start(*solution);
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<StationaryForm *>(&earlier);
    auto guess = same != nullptr ? values_from(same, same->values) : std::nullopt;
    // A field that is only round-off of Initial stands for 0. Newton's method could not converge on its
    // scale.
    constexpr double round_off = 1e-12;
    for (size_t k = 0; guess && k < system->layout.fields(); ++k)
      if (const View field = system->layout.field(*guess, k);
          parallel::max(max_norm(field)) <
          round_off * parallel::max(max_norm(system->layout.field(values, k))))
        std::ranges::fill(field, 0);
    values = guess.value_or(values);
    return guess.has_value();
  }

  void solve() override {
    solve_on_mesh();
    for (size_t cycle = 0; cycle < plugin.adaptivity.cycles; ++cycle) {
      const FieldLayout old = system->layout;
      const auto judged = shown_unknowns();
      if (!refine(*formulation.mesh, squared_indicators(old, values, judged, ranges_of(old, values, judged)),
                  plugin.adaptivity.share))
        return;
      solution.reset();
      system = formulation.make_system();
      values = transferred(old, values, system->layout);
      solution.emplace(*system, values, parameters);
      solve_on_mesh();
    }
  }

private:
  void solve_on_mesh() {
    try {
      if (const auto other = plugin.other_equations(system->layout.space(0)))
        solve_stationary(*other, plugin.solver, values, parts_of(system->layout));
      else
        solve_stationary(*system, make_solver(), plugin.solver, values);
    } catch (const SingularError &error) {
      if (formulation.checks_conditions) // The equation was typed, so the fault is in the file.
        throw InputError(conditions_key, error.what());
      throw;
    }
  }

  Vector values;
};

class AdvancingForm final : public FormProblem<AdvancingProblem> {
public:
  AdvancingForm(WeakForm &given, Formulation stated, const Parameters &keys)
      : FormProblem(given, std::move(stated), keys), follower(plugin.adaptivity.levels, shown_unknowns()) {
    require_finite_data(0);
    auto initial = initial_formulas();
    for (size_t k = 0; k < initial.size(); ++k) {
      if (!initial[k] && system->structure.field_has_rate[k])
        throw InputError("Equation/Initial",
                         system->names[k] +
                             " has a time derivative, so it needs an initial value and cannot be free");
      if (!system->structure.field_has_rate[k] && initial[k] && initial[k]->constant() == 0.0)
        initial[k].reset(); // A mere guess, which need not meet the boundary values.
    }
    const auto interpolated = [&] {
      return initial_values(system->layout, initial, system->dirichlet, system->shown_fields);
    };
    follower.fit(
        [&] {
          use_new_mesh();
          return std::pair(system->layout, interpolated());
        },
        hidden_with_rates());
    if (follower.levels > 0)
      use_new_mesh();
    Vector start = interpolated();
    require_data_cover_mesh(start);
    start_from(std::move(start), 0);
    if (consistency)
      consistency->require_regular();
    system->require_compatible(stepper->solution(), 0, std::min(formulation.first_step, formulation.end));
    plugin.review_start(*solution);
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<AdvancingForm *>(&earlier);
    auto start =
        same != nullptr && follower.levels == 0 ? values_from(same, same->stepper->solution()) : std::nullopt;
    if (!start)
      return false;
    system->constrain(*start, 0);
    start_from(std::move(*start), 0);
    return true;
  }

  Vector top_coefficients() const override { return stepper->top_coefficients(); }
  bool has_overshot() const override { return poles->was_met(); }

  Numbers numbers() override {
    stepper->warn_of_doubts();
    return FormProblem::numbers();
  }

  void advance(double time, double step) override {
    const Vector before = settles_each_step || multipliers ? stepper->solution() : Vector();
    stepper->advance(time, step);
    try {
      if (settles_each_step)
        stepper->replace_solution(consistency->after_step(stepper->solution(), time + step));
      if (multipliers)
        stepper->replace_solution(multipliers->mended(before, stepper->solution(), time + step, step));
    } catch (const ComputationError &) {
      stepper->replace_solution(before);
      throw;
    }
    solution->time = time + step;
  }

  void adapt_mesh(double time) override {
    const FieldLayout old = system->layout;
    const auto wanted = plugin.cells_to_refine(*solution);
    std::vector<int> marks(wanted.begin(), wanted.end());
    marks.resize(old.space(0).cell_count());
    if (!(parallel::any(std::ranges::count(marks, 1) > 0) ? formulation.mesh->adapt(marks)
                                                          : follower.follow(old, stepper->solution())))
      return;
    std::vector<Mass> masses;
    for (size_t k = 0; k < old.fields(); ++k)
      if (system->structure.field_has_rate[k])
        masses.push_back({k});
    const Transfer transfer(old, stepper->solution(), masses);
    use_new_mesh();
    Vector values = transfer.onto(system->layout, system->dirichlet, time);
    system->constrain(values, time);
    start_from(std::move(values), time);
  }

  void exchange(State &state) override {
    if (formulation.mesh->exchange(state)) {
      use_new_mesh();
      prepare(Vector(system->layout.size()));
    }
    stepper->exchange(state);
    follower.exchange(state);
    state("linear_iterations", linear_iterations);
    if (settles_each_step || multipliers)
      consistency->exchange(state);
    if (multipliers)
      multipliers->exchange(state);
    state("solution.time", solution->time);
    plugin.exchange(state);
  }

  void locate_values(State &checkpoint) override { galerkit::locate_values(system->layout, checkpoint); }

  std::optional<State> redistribute(const StoredParts &parts) override {
    if (restore_mesh(*formulation.mesh, parts)) {
      use_new_mesh();
      prepare(Vector(system->layout.size()));
    }
    return redistributed(system->layout, parts);
  }

  Numbers final_numbers(double time) override {
    system->require_compatible(stepper->solution(), time, std::max(time - formulation.first_step, 0.0));
    return FormProblem::final_numbers(time);
  }

  size_t mesh_number() const override { return meshes; }
  size_t order() const override { return scheme.order; }
  bool may_ring() const override { return !scheme.damps_stiff_modes; }
  std::vector<Balance> balances() override { return plugin.balances(*solution); }

private:
  void use_new_mesh() {
    solution.reset();
    multipliers.reset();
    consistency.reset();
    stepper.reset();
    poles.reset();
    system = formulation.make_system();
    ++meshes;
  }

  // Such as u_t in a wave equation. They hold a part of the state.
  std::vector<size_t> hidden_with_rates() const {
    std::vector<size_t> all;
    for (size_t k = system->shown_fields; k < system->names.size(); ++k)
      if (system->structure.field_has_rate[k])
        all.push_back(k);
    return all;
  }

  bool shows_algebraic_field() const {
    Names seen;
    for (const auto &field : formulation.shown)
      seen.push_back(system->names[field.first]);
    for (const auto &integral : formulation.integrals)
      for (const auto &jet : jet_variables(integral.density))
        seen.push_back(jet.function);
    for (size_t k = 0; k < system->names.size(); ++k)
      if (!system->structure.field_has_rate[k] && contains(seen, system->names[k]))
        return true;
    return false;
  }

  void prepare(Vector values) {
    TimeStructure structure = system->structure;
    auto equations = plugin.other_equations(system->layout.space(0));
    structure.is_tied_to_step = structure.is_tied_to_step || equations;
    scheme = plugin.time_settings.scheme(structure);
    poles.emplace(*system);
    if (!equations && std::ranges::count(structure.field_has_rate, false) +
                              std::ranges::count(structure.equation_has_rate, false) >
                          0) {
      const bool adapts = parameters.number("Time/Tolerance") > 0;
      consistency.emplace(*system, *poles, make_solver(),
                          std::max(formulation.first_step, adapts ? 1e-3 * formulation.end : 0));
      // The stages of a Gauss scheme leave out the end of the step.
      settles_each_step = scheme.stage_times.back() < 1 && shows_algebraic_field();
      if (scheme.samples.size() > scheme.stages() && shows_algebraic_field() && has_constraint(*system))
        multipliers.emplace(*system, *consistency);
    }
    if (!equations)
      equations = std::make_unique<SchemeEquations>(*system, scheme, [&] { return make_solver(); });
    stepper.emplace(std::move(equations), plugin.solver, std::move(values), system->parts());
    stepper->poles = &*poles;
    solution.emplace(*system, stepper->solution(), parameters);
  }

  void start_from(Vector values, double time) {
    prepare(std::move(values));
    solution->time = time;
    try {
      if (consistency)
        stepper->replace_solution(poles->preferring_side_of({stepper->solution(), time}, [&] {
          return consistency->before_step(stepper->solution(), time);
        }));
    } catch (const ComputationError &error) {
      throw ComputationError(std::string("in finding the start of the fields without a time derivative, ") +
                             error.what());
    }
  }

  MeshFollower follower;
  TimeScheme scheme;
  std::optional<PoleWatch> poles;
  std::optional<ImplicitStepper> stepper;
  std::optional<Consistency> consistency;
  std::optional<MultiplierMender> multipliers;
  bool settles_each_step = false;
  size_t meshes = 0;
};

} // namespace

std::unique_ptr<StationaryProblem> stationary_problem(WeakForm &plugin, Formulation formulation,
                                                      Parameters &parameters) {
  plugin.adaptivity.check(parameters, *formulation.mesh, false);
  return std::make_unique<StationaryForm>(plugin, std::move(formulation), parameters);
}

std::unique_ptr<AdvancingProblem> advancing_problem(WeakForm &plugin, Formulation formulation,
                                                    Parameters &parameters) {
  plugin.adaptivity.check(parameters, *formulation.mesh, true);
  return std::make_unique<AdvancingForm>(plugin, std::move(formulation), parameters);
}

} // namespace galerkit

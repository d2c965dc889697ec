#include <galerkit/evolution/evolution.h>

#include <galerkit/adapt/redistribution.h>
#include <galerkit/base/parallel.h>
#include <galerkit/method/carried_values.h>
#include <galerkit/system/compatibility.h>
#include <galerkit/system/pole_watch.h>
#include <galerkit/time/multipliers.h>

#include <algorithm>

namespace galerkit {
namespace {

bool has_algebraic_part(const TimeStructure &structure) {
  return std::ranges::count(structure.field_has_rate, false) +
             std::ranges::count(structure.equation_has_rate, false) >
         0;
}

// All that steps on one mesh.
struct Steppers {
  Steppers(MethodOnMesh &method, Vector values, const SolverSettings &settings, SolverChoice &solvers,
           double typical_step)
      : layout(method.system().layout) {
    DiscreteSystem &system = method.system();
    const SolverFactory make_solver = [&] { return solvers.make(system.layout, system.matrix_structure); };
    how = method.stepping(values, make_solver);
    poles.emplace(system);
    const TimeScheme &scheme = how.scheme;
    if (!how.equations && has_algebraic_part(system.structure)) {
      consistency.emplace(system, *poles, make_solver(), typical_step);
      // The stages of a Gauss scheme leave out the end of the step.
      settles_each_step = scheme.stage_times.back() < 1 && how.shows_algebraic_field;
      if (scheme.samples.size() > scheme.stages() && how.shows_algebraic_field && has_constraint(system))
        multipliers.emplace(system, *consistency);
    }
    main.emplace(how.equations ? std::move(how.equations)
                               : std::make_unique<SchemeEquations>(system, scheme, make_solver),
                 settings, std::move(values), how.measured);
    main->fast_path = how.fast_path;
    main->poles = &*poles;
  }

  void advance(double time, double step) {
    const Vector before = settles_each_step || multipliers ? main->solution() : Vector();
    main->advance(time, step);
    try {
      if (settles_each_step)
        take(consistency->after_step(main->solution(), time + step), how.found_after_step);
      if (multipliers)
        main->replace_solution(multipliers->mended(before, main->solution(), time + step, step));
    } catch (const ComputationError &) {
      main->replace_solution(before);
      throw;
    }
  }

  void take(const Vector &found, const std::optional<std::vector<size_t>> &only_fields) {
    if (!only_fields)
      return main->replace_solution(found);
    for (const size_t field : *only_fields)
      std::ranges::copy(layout.field(ConstView(found), field),
                        layout.field(main->values_to_mend(), field).begin());
  }

  bool has_start_to_find() const {
    return consistency && (!how.found_at_start || !how.found_at_start->empty());
  }

  void make_consistent(double time) {
    try {
      if (has_start_to_find())
        take(poles->preferring_side_of({main->solution(), time},
                                       [&] { return consistency->before_step(main->solution(), time); }),
             how.found_at_start);
    } catch (const ComputationError &error) {
      throw ComputationError(std::string("in finding the start of the fields without a time derivative, ") +
                             error.what());
    }
  }

  void exchange(State &state) {
    main->exchange(state);
    if (settles_each_step || multipliers)
      consistency->exchange(state);
    if (multipliers)
      multipliers->exchange(state);
  }

  const FieldLayout &layout;
  Stepping how{};
  std::optional<PoleWatch> poles;
  std::optional<ImplicitStepper> main;
  std::optional<Consistency> consistency;
  std::optional<MultiplierMender> multipliers;
  bool settles_each_step = false;
};

class Evolution final : public AdvancingProblem {
public:
  Evolution(std::unique_ptr<DiscreteMethod> given, const StepSettings &step_settings)
      : method(std::move(given)), steps(step_settings), solvers(method->settings.linear_choice),
        on_mesh(method->on_mesh()), follower(method->settings.adaptivity.levels, system().shown()) {
    follower.fit(
        [&] {
          use_new_mesh();
          return std::pair(system().layout, on_mesh->initial_values());
        },
        on_mesh->hidden_states());
    if (follower.levels > 0)
      use_new_mesh();
    begin(on_mesh->initial_values(), true);
    steppers->make_consistent(0);
    if (steppers->has_start_to_find())
      steppers->consistency->require_regular();
    require_compatible(system(), solution(), 0, std::min(steps.step, steps.end));
    on_mesh->review_start();
  }

  Fields fields() override { return on_mesh->fields(); }
  size_t unknowns() const override { return system().layout.unknowns(); }
  Names remarks() const override { return method->remarks; }
  std::string description() const override { return method->description(); }
  std::vector<Balance> balances() override { return on_mesh->balances(); }
  size_t mesh_number() const override { return meshes; }
  size_t order() const override { return steppers->how.scheme.order; }
  bool may_ring() const override { return steppers->how.may_ring; }
  bool has_overshot() const override { return steppers->poles->was_met(); }
  Vector top_coefficients() const override { return steppers->main->top_coefficients(); }

  Vector scalars_with_rate() const override {
    Vector values;
    for (size_t f = 0; f < system().layout.fields(); ++f)
      if (system().layout.is_scalar(f) && system().structure.field_has_rate[f])
        values.push_back(solution()[system().layout.offset(f)]);
    return values;
  }

  Numbers numbers() override {
    steppers->main->warn_of_doubts();
    Numbers all = on_mesh->numbers();
    if (steppers->how.reports_iterations)
      all.push_back({"iterations", to_real(earlier_iterations + steppers->main->iterations())});
    return all;
  }

  Numbers final_numbers(double time) override {
    require_compatible(system(), solution(), time, std::max(time - steps.step, 0.0));
    Numbers all = on_mesh->final_numbers();
    std::ranges::copy(solvers.results(), std::back_inserter(all));
    return all;
  }

  void advance(double time, double step) override {
    steppers->advance(time, step);
    on_mesh->complete(steppers->main->values_to_mend());
    reached = time + step;
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<Evolution *>(&earlier);
    auto values = same != nullptr && follower.levels == 0
                      ? carried_values(same->system(), same->solution(), system())
                      : std::nullopt;
    if (!values)
      return false;
    system().constrain(*values, 0);
    on_mesh->complete(*values);
    steppers->main->replace_solution(*values);
    steppers->make_consistent(0);
    return true;
  }

  void adapt_mesh(double time) override {
    const FieldLayout old = system().layout;
    const auto wanted = on_mesh->cells_to_refine();
    std::vector<int> marks(wanted.begin(), wanted.end());
    marks.resize(old.space(0).cell_count());
    if (!(parallel::any(std::ranges::count(marks, 1) > 0) ? method->mesh->adapt(marks)
                                                          : follower.follow(old, solution())))
      return;
    const Transfer transfer(old, solution(), on_mesh->masses());
    earlier_iterations += steppers->main->iterations();
    use_new_mesh();
    first_on_mesh = transfer.onto(system().layout, system().dirichlet, time);
    system().constrain(first_on_mesh, time);
    reached = time;
    begin(first_on_mesh, false);
    steppers->make_consistent(time);
  }

  void exchange(State &state) override {
    if (state.restoring() && !ImplicitStepper::has_solution(state))
      refuse_checkpoint_of_another_method();
    if (state.restoring() && method->has_other_unknowns(state))
      ImplicitStepper::keep_only_solution(state,
                                          method->migrated(state, ImplicitStepper::solution_in(state)));
    exchange_mesh(state);
    steppers->exchange(state);
    follower.exchange(state);
    solvers.exchange(state);
    state("mesh.earlier_iterations", earlier_iterations);
    // Energy flows of the first two releases used the short name.
    state(state.restoring() && !state.arrays.contains("solution.time") && steppers->how.reports_iterations
              ? "time"
              : "solution.time",
          reached);
    method->exchange(state);
  }

  void locate_values(State &checkpoint) override { galerkit::locate_values(system().layout, checkpoint); }

  std::optional<State> redistribute(const StoredParts &parts, const State &live) override {
    bool needs_migration = false;
    parts([&](const State &part) { needs_migration = needs_migration || method->has_other_unknowns(part); });
    if (needs_migration)
      return {};
    if (restore_mesh(*method->mesh, parts))
      use_new_mesh(); // exchange() makes the steppers, once it has the values.
    return redistributed(system().layout, parts, live);
  }

private:
  DiscreteSystem &system() const { return on_mesh->system(); }
  const Vector &solution() const { return steppers->main->solution(); }

  void use_new_mesh() {
    steppers.reset();
    on_mesh.reset();
    solvers.start_over();
    on_mesh = method->on_mesh();
    ++meshes;
  }

  void begin(Vector values, bool are_initial) {
    // A step that adapts may begin far shorter than it goes on.
    constexpr double share_of_run = 1e-3;
    on_mesh->complete(values);
    on_mesh->begin(values, are_initial);
    steppers.emplace(*on_mesh, std::move(values), method->settings.solver, solvers,
                     std::max(steps.step, steps.tolerance > 0 ? share_of_run * steps.end : 0));
    on_mesh->observe(solution(), reached);
  }

  // Scales and fast paths are chosen from the first values on a mesh, so a resumed run needs those to repeat
  // every digit.
  void exchange_mesh(State &state) {
    const bool is_new_mesh = method->mesh->exchange(state) || !steppers;
    const Vector before = state.restoring() ? first_on_mesh : Vector();
    state.declare("mesh.start", State::Extent::nodal);
    state("mesh.start", first_on_mesh);
    if (!state.restoring() || !parallel::any(is_new_mesh || first_on_mesh != before))
      return;
    if (!parallel::any(!first_on_mesh.empty())) // The second release stored them for energy flows only.
      first_on_mesh = ImplicitStepper::solution_in(state);
    use_new_mesh();
    begin(first_on_mesh, false);
  }

  std::unique_ptr<DiscreteMethod> method;
  StepSettings steps;
  SolverChoice solvers;
  std::unique_ptr<MethodOnMesh> on_mesh;
  std::optional<Steppers> steppers;
  MeshFollower follower;
  Vector first_on_mesh; // Empty until the mesh changes during the run.
  double reached = 0;   // The time.
  size_t meshes = 0, earlier_iterations = 0;
};

} // namespace

std::unique_ptr<AdvancingProblem> evolution_of(std::unique_ptr<DiscreteMethod> method,
                                               const StepSettings &steps) {
  return std::make_unique<Evolution>(std::move(method), steps);
}

} // namespace galerkit

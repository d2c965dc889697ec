#include <galerkit/galerkin/galerkin_method.h>

#include <galerkit/assembly/lost_mean.h>
#include <galerkit/assembly/range_fault.h>
#include <galerkit/base/limits.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/galerkin/reactions.h>
#include <galerkit/galerkin/scalar_rows.h>
#include <galerkit/galerkin/stationary.h>
#include <galerkit/galerkin/thin_places.h>

#include <algorithm>

namespace galerkit {
namespace {

struct GalerkinMethod final : DiscreteMethod {
  GalerkinMethod(VariationalProblem stated, const GalerkinSettings &given,
                 std::shared_ptr<GalerkinHooks> of_equation, const Parameters &keys, Question asked)
      : DiscreteMethod(stated.mesh, given), problem(std::move(stated)), time_settings(given.time_settings),
        hooks(std::move(of_equation)), parameters(keys), question(asked) {}

  std::unique_ptr<MethodOnMesh> on_mesh() override;
  std::string description() const override { return problem.description + describe(problem.scalars); }
  void exchange(State &state) override {
    if (size_t is_set = 1; problem.released_unknowns)
      state(own_unknowns, is_set);
    hooks->exchange(state);
  }
  bool has_other_unknowns(const State &stored) const override {
    return stored.arrays.contains(mark_of_collocation) ||
           (problem.released_unknowns && !stored.arrays.contains(own_unknowns));
  }
  Vector migrated(const State &stored, const Vector &solution) const override;

  static constexpr const char *own_unknowns = "galerkin.own_unknowns";

  const VariationalProblem problem;
  const TimeSettings &time_settings;
  const std::shared_ptr<GalerkinHooks> hooks;
  const Parameters &parameters;
  const Question question;
};

class GalerkinOnMesh final : public MethodOnMesh {
public:
  explicit GalerkinOnMesh(const GalerkinMethod &of_method)
      : method(of_method), problem(method.problem), hooks(*method.hooks), weak(problem.make_system()) {}

  DiscreteSystem &system() override { return *weak; }

  Vector initial_values() override {
    require_finite_data();
    std::vector<std::optional<Formula>> initial;
    for (const auto &unknown : problem.unknowns)
      initial.push_back(unknown.initial);
    return method.question == Question::evolution ? start_of_run(initial) : first_guess(initial);
  }

  void begin(ConstView values, bool are_initial) override {
    if (method.question != Question::evolution)
      require_free_of_time();
    if (!are_initial)
      return;
    Formulas looking_up = problem.user_formulas; // Their data must cover the mesh.
    std::erase_if(looking_up, [](const Formula &formula) { return !has_lookup(formula); });
    require_in_range(*weak->quadrature, looking_up, weak->names, weak->layout, values, 0);
  }

  Stepping stepping(ConstView /*start*/, const SolverFactory & /*make_solver*/) override {
    auto equations = hooks.other_equations(weak->layout.space(0));
    TimeStructure structure = weak->structure;
    structure.is_tied_to_step = structure.is_tied_to_step || equations;
    return {.scheme = method.time_settings.scheme(structure),
            .equations = std::move(equations),
            .measured = weak->parts(),
            .shows_algebraic_field = shows_algebraic_field()};
  }

  SteadyAids steady_aids(ConstView guess) override {
    SteadyAids aids = steady_aids_for(*weak, guess);
    aids.equations = hooks.other_equations(weak->layout.space(0));
    if (weak->wave_tracker)
      aids.revise = [this](const Vector &values) { return weak->wave_tracker->revise(values); };
    aids.key_of_conditions = problem.checks_conditions ? conditions_key : "";
    return aids;
  }

  std::unique_ptr<DiscreteSystem> richer_system() override {
    if (problem.element != Element::lagrange ||
        (problem.mesh->has_triangles && weak->layout.finest()->degree == limits::triangle_degree))
      return {};
    return problem.make_system(VariationalProblem::Accuracy::richer);
  }

  void observe(const Vector &values, const double &time) override {
    solution.emplace(*weak, values, method.parameters);
    observed = &values;
    now = &time;
  }

  void review_start() override { hooks.review_start(current()); }
  Fields fields() override { return current().fields(problem.shown, problem.derived, *now); }
  std::vector<Balance> balances() override { return hooks.balances(current()); }
  std::vector<bool> cells_to_refine() override { return hooks.cells_to_refine(current()); }

  Numbers numbers() override {
    Numbers all = hooks.numbers(current());
    std::ranges::copy(scalar_results(problem.scalars, *observed), std::back_inserter(all));
    for (const auto &[name, where, density] : problem.integrals) {
      if (std::ranges::count(all, name, &NamedNumber::name) > 0)
        throw InputError(integrals_key, name + " is a result already; choose another name");
      all.push_back({name, current().integral_on(where, density)});
      if (method.question != Question::evolution)
        all.back().value += flux_missed(problem, *weak, without_rates_now(), where, density);
    }
    return all;
  }

  Numbers final_numbers() override {
    hooks.review_end(current());
    warn_of_loads_on_thin_places(problem, *weak, without_rates_now());
    Numbers all = current().derivative_errors(problem.shown);
    std::ranges::copy(scalar_errors(problem.scalars, *observed, *now), std::back_inserter(all));
    return all;
  }

  std::vector<size_t> hidden_states() override { return fields_with_rate(weak->shown_fields); }

  std::vector<Mass> masses() override {
    std::vector<Mass> all;
    for (const size_t field : fields_with_rate(0))
      all.push_back({field});
    return all;
  }

private:
  Solution &current() {
    solution->time = *now;
    return *solution;
  }

  Instant without_rates_now() const { return {*now, *observed, {}, *observed, *observed}; }

  std::vector<size_t> fields_with_rate(size_t first) const {
    std::vector<size_t> all;
    for (size_t k = first; k < problem.unknowns.size(); ++k)
      if (weak->structure.field_has_rate[k])
        all.push_back(k);
    return all;
  }

  // A fault in the data must be found before an earlier run's output is removed.
  void require_finite_data() const {
    Formulas data = problem.user_formulas;
    std::erase_if(data, [](const Formula &formula) {
      return (formula.key != "Equation/Source" && formula.key != "Equation/Exact") ||
             !jet_variables(formula).empty() || has_scalar(formula);
    });
    require_finite(*weak->quadrature, data, 0);
  }

  // The user's own formulas have been looked at. This is for what a plugin's code does with the time.
  void require_free_of_time() const {
    const bool has_rates = !fields_with_rate(0).empty();
    if (has_rates && (problem.make_form || weak->structure.is_tied_to_step ||
                      hooks.other_equations(weak->layout.space(0))))
      throw InputError(question_key,
                       "this plugin states one time step, and not an equation that could be at rest; remove "
                       "the key, or type the equation into the plugin pde");
    if (has_rates &&
        std::ranges::any_of(weak->integrals, [](const auto &term) { return term.integrand.depends_on("t"); }))
      throw InputError(question_key,
                       "this plugin's equation depends on t, so it has no steady state; remove the key");
  }

  Vector first_guess(const std::vector<std::optional<Formula>> &initial) {
    Dirichlet none(weak->layout);
    Vector values = galerkit::initial_values(weak->layout, initial, none), constrained = values;
    weak->constrain(constrained, 0); // Finds a boundary value that is not finite.
    start_scalars(*weak, problem.scalars, values);
    return values;
  }

  Vector start_of_run(std::vector<std::optional<Formula>> initial) {
    for (size_t k = 0; k < initial.size(); ++k) {
      if (!initial[k] && weak->structure.field_has_rate[k])
        throw InputError("Equation/Initial",
                         weak->names[k] +
                             " has a time derivative, so it needs an initial value and cannot be free");
      // A stream function has a rate only in its derivatives, and its mean says nothing.
      if (const FieldSymbol u(weak->names[k]);
          problem.unknowns[k].has_zero_mean && initial[k] &&
          (problem.integrand.depends_on(u.t->name) || problem.stored.depends_on(u->name)))
        warn_of_lost_mean(u->name, *initial[k], weak->layout.spaces[k]);
      if (!weak->structure.field_has_rate[k] && initial[k] && initial[k]->constant() == 0.0)
        initial[k].reset(); // A mere guess, which need not meet the boundary values.
    }
    Vector values = galerkit::initial_values(weak->layout, initial, weak->dirichlet, weak->shown_fields);
    start_scalars(*weak, problem.scalars, values);
    impose_tied_values(initial, values);
    std::vector<size_t> weakly;
    for (size_t k = 0; k < initial.size(); ++k)
      if (problem.unknowns[k].starts_weakly)
        weakly.push_back(k);
    if (!weakly.empty())
      solve_for_fields(*weak, weakly, values);
    start_scalars(*weak, problem.scalars, values); // A functional may hold what has changed since.
    return values;
  }

  void impose_tied_values(const std::vector<std::optional<Formula>> &initial, Vector &values) {
    if (weak->tied.empty())
      return;
    const Vector given = values;
    weak->tied.impose(values, 0, weak->structure.field_has_rate);
    warn_of_changed_start(weak->layout, initial, given, values, weak->shown_fields);
  }

  bool shows_algebraic_field() const {
    Names seen;
    for (const auto &field : problem.shown)
      seen.push_back(weak->names[field.first]);
    for (const auto &integral : problem.integrals)
      for (const auto &jet : jet_variables(integral.density))
        seen.push_back(jet.function);
    for (const auto &field : problem.derived)
      std::ranges::transform(jet_variables(field.parts.front() + field.parts.back()),
                             std::back_inserter(seen), &JetVariable::function);
    for (size_t k = 0; k < weak->names.size(); ++k)
      if (!weak->structure.field_has_rate[k] && contains(seen, weak->names[k]))
        return true;
    return !algebraic_scalars(*weak).empty();
  }

  const GalerkinMethod &method;
  const VariationalProblem &problem;
  GalerkinHooks &hooks;
  std::unique_ptr<WeakSystem> weak;
  std::optional<Solution> solution;
  const Vector *observed = nullptr;
  const double *now = nullptr;
};

Vector GalerkinMethod::migrated(const State &stored, const Vector &solution) const {
  if (stored.arrays.contains(mark_of_collocation))
    throw InputError("Equation/Method",
                     "the checkpoint is of a run by collocation; set that, or start over with --overwrite");
  const Names released = problem.released_unknowns.value_or(Names());
  const size_t nodes = solution.size() / std::max<size_t>(released.size(), 1);
  Vector values;
  for (const auto &unknown : problem.unknowns) {
    if (!contains(released, unknown.name) || unknown.degree != problem.unknowns[0].degree)
      throw InputError(
          "this checkpoint is of an earlier release, whose run missed a condition on a term such as u_xxt. "
          "Start a new run from its last frame with data(...), or start over with --overwrite");
    const ConstView own = ConstView(solution).subspan(index_in(released, unknown.name) * nodes, nodes);
    values.insert(values.end(), own.begin(), own.end());
  }
  warn("migrated", "the earlier release missed a condition on a term such as u_xxt, so the run is right only "
                   "from here on");
  return values;
}

std::unique_ptr<MethodOnMesh> GalerkinMethod::on_mesh() { return std::make_unique<GalerkinOnMesh>(*this); }

} // namespace

void warn_of_undamped_side_values(const std::vector<RealIntegral> &integrals,
                                  const TimeSettings &time_settings) {
  for (const auto &[name, sides, density] : integrals)
    if (time_settings.is_gauss() && !sides.empty() && highest_derivative(density) > 1)
      warn("side values", name +
                              " holds a high derivative on a side, which fast waves can spoil since an even "
                              "Time/Order damps none; take an odd order");
}

std::unique_ptr<DiscreteMethod> galerkin_method(VariationalProblem problem, const GalerkinSettings &settings,
                                                std::shared_ptr<GalerkinHooks> hooks, Parameters &parameters,
                                                Question question) {
  settings.adaptivity.check(parameters, *problem.mesh, question == Question::evolution);
  return std::make_unique<GalerkinMethod>(std::move(problem), settings, std::move(hooks), parameters,
                                          question);
}

} // namespace galerkit

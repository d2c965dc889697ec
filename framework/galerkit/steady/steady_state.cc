#include <galerkit/steady/steady_state.h>

#include <galerkit/adapt/remeshed_values.h>
#include <galerkit/base/parallel.h>
#include <galerkit/method/carried_values.h>
#include <galerkit/steady/conserved.h>
#include <galerkit/steady/conserved_norm.h>
#include <galerkit/steady/neutral_mode.h>
#include <galerkit/steady/solve_at_rest.h>

#include <algorithm>

namespace galerkit {
namespace {

class SteadyState final : public StationaryProblem {
public:
  explicit SteadyState(std::unique_ptr<DiscreteMethod> given)
      : method(std::move(given)), solvers(method->settings.linear_choice, Digits::may_vary),
        on_mesh(method->on_mesh()), values(on_mesh->initial_values()) {
    begin(true);
    on_mesh->review_start();
    if (system().has_rates())
      preface = std::string("Steady state: every time derivative is 0") +
                (conservation_laws(system()).empty() ? "" : ", and each conserved mass is that of Initial") +
                (has_free_phase(system(), values) ? ". Its phase is arbitrary" : "") + ".\n";
  }

  Fields fields() override { return on_mesh->fields(); }
  size_t unknowns() const override { return system().layout.unknowns(); }
  Names remarks() const override { return method->remarks; }
  std::string description() const override { return preface + method->description(); }
  Numbers numbers() override { return on_mesh->numbers(); }
  void add_error_fields() override { on_mesh->add_error_fields(); }

  Numbers final_numbers(double /*time*/) override {
    Numbers all = on_mesh->final_numbers();
    std::ranges::copy(solvers.results(), std::back_inserter(all));
    return all;
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<SteadyState *>(&earlier);
    auto guess = same != nullptr ? carried_guess(same->system(), same->values, system()) : std::nullopt;
    // A field that is only round-off of Initial stands for 0.
    // Newton's method could not converge on its scale.
    constexpr double round_off = 1e-12;
    const FieldLayout &layout = system().layout;
    for (size_t k = 0; guess && k < layout.fields(); ++k)
      if (const View field = layout.field(*guess, k);
          parallel::max(max_norm(field)) < round_off * parallel::max(max_norm(layout.field(values, k))))
        std::ranges::fill(field, 0);
    values = guess.value_or(values);
    return guess.has_value();
  }

  void solve() override {
    solve_on_mesh();
    const Adaptivity &adaptivity = method->settings.adaptivity;
    for (size_t cycle = 0; cycle < adaptivity.cycles; ++cycle) {
      const FieldLayout old = system().layout;
      const auto judged = system().shown();
      if (!refine(*method->mesh, squared_indicators(old, values, judged, ranges_of(old, values, judged)),
                  adaptivity.share))
        break;
      on_mesh.reset();
      on_mesh = method->on_mesh();
      values = remeshed_values(old, values, system().layout);
      begin(false);
      solve_on_mesh();
    }
    review_steady_state(*on_mesh, method->settings.linear_choice, values);
  }

private:
  DiscreteSystem &system() const { return on_mesh->system(); }

  void begin(bool is_first_mesh) {
    on_mesh->complete(values);
    on_mesh->begin(values, is_first_mesh);
    on_mesh->observe(values, no_time);
  }

  void solve_on_mesh() { solve_steady_state(*on_mesh, solvers, method->settings.solver, values); }

  static constexpr double no_time = 0;
  std::unique_ptr<DiscreteMethod> method;
  SolverChoice solvers;
  std::unique_ptr<MethodOnMesh> on_mesh;
  Vector values;
  std::string preface;
};

} // namespace

void solve_steady_state(MethodOnMesh &method, SolverChoice &solvers, const SolverSettings &settings,
                        Vector &values) {
  DiscreteSystem &system = method.system();
  const ConservedMasses masses(system, values, [&] { return method.initial_values(); });
  const SteadyAids aids = method.steady_aids(values);
  solvers.start_over();
  const auto from_guess = [&](Vector &guess) {
    solve_at_rest(system, solvers.make(system.layout, system.matrix_structure), settings, aids, guess);
  };
  try {
    from_guess(values);
    while (aids.revise && aids.revise(values))
      from_guess(values);
    masses.require_isolated(values, from_guess);
  } catch (const SingularError &error) {
    const SingularError told =
        system.has_rates()
            ? error.or_else("run it in time. If it conserves something, its steady state depends "
                            "on Initial, and a zero mean gives another")
            : error;
    if (aids.key_of_conditions.empty())
      throw SingularError(told);
    throw InputError(aids.key_of_conditions, told.what());
  }
}

void review_steady_state(MethodOnMesh &method, LinearChoice linear_choice, const Vector &solution) {
  if (!method.system().has_rates())
    return;
  warn_of_neutral_mode(method, linear_choice, solution);
  warn_of_lost_norm(method.system(), method.initial_values(), solution);
}

std::unique_ptr<StationaryProblem> steady_state_of(std::unique_ptr<DiscreteMethod> method) {
  return std::make_unique<SteadyState>(std::move(method));
}

} // namespace galerkit

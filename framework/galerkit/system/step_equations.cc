#include <galerkit/system/step_equations.h>

#include <galerkit/system/pole_watch.h>

#include <utility>

namespace galerkit {
namespace {

class StationarySystem final : public NonlinearSystem {
public:
  StationarySystem(StepEquations &given, PoleWatch *watch) : equations(given), poles(watch) {}

  void linearize(ConstView z) override {
    if (std::exchange(has_jacobian, true))
      give_up_if_singular_twice();
    equations.linearize({z, z});
  }
  void correction(ConstView z, View update) override { equations.correction({z, z}, update); }
  double allowed_share(ConstView z, ConstView update) override {
    return poles != nullptr ? poles->allowed_share({z}, update) : 1;
  }
  void require_regular() override { equations.require_regular(); }
  void diagnose(std::optional<ConstView> not_finite_at) override {
    if (poles != nullptr)
      poles->require_none_met();
    equations.require_regular();
    if (not_finite_at)
      equations.require_in_range({*not_finite_at, *not_finite_at});
  }

private:
  // One singular Jacobian may be the fault of the guess. After two, more would only cost time.
  void give_up_if_singular_twice() {
    try {
      equations.require_regular();
      was_singular = false;
    } catch (const SingularError &) {
      if (std::exchange(was_singular, true))
        throw;
    }
  }

  StepEquations &equations;
  PoleWatch *poles;
  bool has_jacobian = false, was_singular = false;
};

} // namespace

std::vector<Part> parts_of(const FieldLayout &layout) {
  std::vector<Part> parts;
  for (size_t k = 0; k < layout.fields(); ++k)
    parts.push_back({layout.offset(k), layout.space(k).size()});
  return parts;
}

void solve_stationary(StepEquations &equations, const SolverSettings &settings, Vector &solution,
                      std::vector<Part> parts, PoleWatch *poles) {
  StationarySystem system(equations, poles);
  if (parts.empty())
    parts.push_back({0, solution.size()});
  equations.constrain(solution, 0);
  equations.aim_at(settings.tolerance);
  Newton newton(settings, equations.slow_ratio(), std::move(parts));
  newton.solve(system, solution);
  newton.warn_of_round_off();
}

} // namespace galerkit

#include <galerkit/assembly/equations.h>

namespace galerkit {

std::vector<Part> parts_of(const FieldLayout &layout) {
  std::vector<Part> parts;
  for (size_t k = 0; k < layout.fields(); ++k)
    parts.push_back({layout.offset(k), layout.space(k).size()});
  return parts;
}

void solve_stationary(Equations &equations, const SolverSettings &settings, Vector &solution,
                      std::vector<Part> parts) {
  struct Stationary final : NonlinearSystem {
    explicit Stationary(Equations &given) : equations(given) {}
    void linearize(ConstView z) override { equations.linearize({z, z}); }
    void correction(ConstView z, View update) override { equations.correction({z, z}, update); }
    void diagnose(std::optional<ConstView> not_finite_at) override {
      equations.require_regular();
      if (not_finite_at)
        equations.require_in_range({*not_finite_at, *not_finite_at});
    }
    Equations &equations;
  } system(equations);
  if (parts.empty())
    parts.push_back({0, solution.size()});
  equations.constrain(solution, 0);
  equations.aim_at(settings.tolerance);
  Newton(settings, equations.slow_ratio(), std::move(parts)).solve(system, solution);
}

} // namespace galerkit

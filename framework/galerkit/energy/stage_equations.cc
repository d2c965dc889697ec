#include <galerkit/energy/stage_equations.h>

#include <galerkit/energy/schemes.h>

namespace galerkit {
namespace {

Names names_in(const std::vector<Stage> &stages, const Names &unknowns) {
  Names names;
  for (const auto &stage : stages)
    for (const auto &name : unknowns)
      names.push_back(name + stage.suffix);
  return names;
}

class StageEquations final : public SchemeEquations {
public:
  StageEquations(WeakSystem &of_instant, const GradientFlow &flow, const std::vector<Stage> &stages,
                 size_t degree, const SolverFactory &make_solver)
      : SchemeEquations(of_instant, collocation_scheme(2 * stages.size()), make_solver), one(of_instant),
        all(names_in(stages, one.names), one.layout.repeated(stages.size()), degree, 1) {
    add_equations(all, flow, stages);
  }

private:
  Instant whole_step(const StepValues &values) {
    old.assign(values.old.begin(), values.old.end());
    old.resize(values.now.size()); // Only that of the first stage is read.
    return {values.time, values.now, {}, old, {}, values.step};
  }

  void residuals(const StepValues &values, View result) override {
    all.residual(whole_step(values), result);
    for (size_t first = 0; first < result.size(); first += one.layout.size())
      one.dirichlet.clear_fixed(result.subspan(first, one.layout.size()));
  }

  BlockMatrix jacobian(const StepValues &values) override {
    return all.jacobian(whole_step(values), {.of_u = 1});
  }

  WeakSystem &one;
  WeakSystem all;
  Vector old;
};

} // namespace

std::unique_ptr<StepEquations> stage_equations(WeakSystem &system, const GradientFlow &flow, size_t order,
                                               size_t quadrature_degree, const SolverFactory &make_solver) {
  return std::make_unique<StageEquations>(system, flow, gauss_stages(flow, order), quadrature_degree,
                                          make_solver);
}

} // namespace galerkit

// An equation typed as on paper. The library reads it and holds the methods, and this plugin chooses one.
#include <galerkit/derivation/derivation.h>

namespace {

using namespace galerkit;

class Pde final : public MethodPlugin {
  void declare(Parameters &parameters) override {
    declare_galerkin(parameters, galerkin);
    parameters["Mesh/Degree"].for_example("2");
    parameters["Mesh/Periodic"].for_example("x");
    typed.declare(parameters);
  }

  Rates has_rates() const override { return Rates::as_typed; }
  bool has_typed_rate() const override { return typed.has_time_derivative(); }

  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) override {
    typed.complete(parameters, question);
    const Equation equation(typed, galerkin.mesh.axis_count());
    equation.require_initial_rates(question);
    return derive_galerkin(equation, galerkin, parameters, question);
  }

  TypedEquation typed;
  GalerkinSettings galerkin;
};

} // namespace

GALERKIT_PLUGIN(Pde, "any equation or system that you type as on paper, stationary or in time")

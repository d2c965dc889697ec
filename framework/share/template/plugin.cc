// u_t + c u_x - kappa Laplacian u = f. Change residual() and strong_form() to your own equation.
#include <galerkit/weak_form/weak_form.h>

namespace {

using namespace galerkit;

class Equation final : public TimeDependentWeakForm {
  void declare_equation(Parameters &parameters) override {
    parameters.add("Equation/Speed", c, real(), "The speed along x.").by_default("1");
    parameters.add("Equation/Kappa", kappa, positive(), "The diffusivity.").by_default("1");
  }

  // The weak form at one point, with the unknown u and the test function v.
  Number residual(const At &at) const override {
    const auto &[u, v] = at["u"];
    return (u.t + c * u.x - at.source("u")) * v + kappa * dot_gradients(u, v);
  }

  // The left side as on paper. Source = manufactured applies it to Exact.
  Expressions strong_form(const Formulas &exact) const override {
    const Expression u = exact[0];
    return {derivative(u, "t") + c * derivative(u, "x") -
            kappa * (derivative(u, "x", 2) + derivative(u, "y", 2))};
  }

  double c = 0, kappa = 0;
};

} // namespace

GALERKIT_PLUGIN(Equation, "u_t + c u_x - kappa Laplacian u = f")

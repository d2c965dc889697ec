// u_t + c u_x - kappa Laplacian u = f. Change integrand() to your own equation.
#include <galerkit/weak_form/weak_form.h>

namespace {

using namespace galerkit;

class Equation final : public TimeDependentWeakForm {
  void declare_equation(Parameters &parameters) override {
    parameters.add("Equation/Speed", c, real(), "The speed along x.").by_default("1");
    parameters.add("Equation/Kappa", kappa, positive(), "The diffusivity.").by_default("1");
  }

  // The weak form, with the unknown u and the test function v.
  Expression integrand(const Terms &terms) const override {
    const auto [u, v] = terms["u"];
    return (u.t + c * u.x - terms.source("u")) * v + kappa * dot_gradients(u, v);
  }

  double c = 0, kappa = 0;
};

} // namespace

GALERKIT_PLUGIN(Equation, "u_t + c u_x - kappa Laplacian u = f")

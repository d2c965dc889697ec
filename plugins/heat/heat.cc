// u_t - div(kappa grad u) = f. The plainest weak form: start from this file to add an equation.
#include <galerkit/weak_form/weak_form.h>

namespace {

using namespace galerkit;

class Heat final : public TimeDependentWeakForm {
  void declare_equation(Parameters &parameters) override {
    parameters.add("Equation/Kappa", kappa, formula({"u", "x", "y", "t"}), "The diffusivity.")
        .by_default("1")
        .for_example("0.01")
        .elsewhere_called({"Diffusivity", "Conductivity", "Diffusion coefficient"});
  }

  Expression integrand(const Terms &terms) const override {
    const auto [u, v] = terms["u"];
    return u.t * v + kappa * dot_gradients(u, v) - terms.source("u") * v;
  }

  Numbers numbers(Solution &solution) override {
    if (solution.integral(kappa < 0) != 0)
      throw InputError(kappa.key, "the equation is ill-posed where this is negative; keep it at 0 or above");
    return {{"mass", solution.integral("u")}};
  }

  std::vector<Balance> balances(Solution &solution) override {
    return {{"mass", solution.integral("abs(u)"), Balance::Law::none}};
  }

  Formula kappa;
};

} // namespace

GALERKIT_PLUGIN(Heat, "u_t - div(kappa grad u) = f in 1D and 2D: the plainest weak form")

// u_t - div(kappa grad u) = f. The plainest weak form: start from this file to add an equation.
#include <galerkit/weak_form/weak_form.h>

namespace {

using namespace galerkit;

class Heat final : public TimeDependentWeakForm {
  void declare_equation(Parameters &parameters) override {
    parameters.add("Equation/Kappa", kappa, formula({"x", "y", "t"}), "The diffusivity.")
        .by_default("1")
        .for_example("0.01")
        .elsewhere_called({"Diffusivity", "Conductivity", "Diffusion coefficient"});
  }

  Number residual(const At &at) const override {
    const auto &[u, v] = at["u"];
    return u.t * v + at(kappa) * dot_gradients(u, v) - at.source("u") * v;
  }

  Expressions strong_form(const Formulas &u) const override {
    return {derivative(u[0], "t") - derivative(kappa * derivative(u[0], "x"), "x") -
            derivative(kappa * derivative(u[0], "y"), "y")};
  }

  Numbers numbers(Solution &solution) override {
    if (solution.integral(less(kappa, 0)) != 0)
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

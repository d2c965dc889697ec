// u_t + u_xxx + beta (u^2)_x + (gamma/2) (u^2)_xx + epsilon u_xx - delta u_tx = f, periodic,
// after Fairweather, Sanz-Serna and Christie,
// "A stabilized Galerkin method for a third-order evolutionary problem".
#include "finite_difference.h"

#include <galerkit/weak_form/weak_form.h>

namespace {

using namespace galerkit;

class FluidizedBed final : public TimeDependentWeakForm, fluidized_bed::Coefficients {
  Setup setup() const override { return {.element = Element::hermite, .has_boundary = false}; }

  void declare_equation(Parameters &parameters) override {
    parameters
        .add("Equation/Method", method, choice({"stabilized", "standard", "finite_difference"}),
             "Galerkin tested with v - delta v_x; with v, which is unstable; or central differences on the "
             "Sobolev form.")
        .by_default("stabilized");
    parameters.add("Equation/Beta", beta, real(), "The factor of (u^2)_x.").required("-0.45");
    parameters.add("Equation/Gamma", gamma, real(), "The factor of (u^2)_xx/2.").required("0.37947");
    parameters.add("Equation/Delta", delta, positive(), "The factor of -u_tx.").required("0.04216");
    parameters.add("Equation/Epsilon", epsilon, real(), "The factor of u_xx.").required("0.09487");
    parameters["Mesh/Domain"].for_example("0, 2*pi");
    parameters["Mesh/Cells"].for_example("40");
    parameters["Equation/Initial"].for_example("0.1*sin(x)");
  }

  void prepare(Parameters &parameters) override {
    shift = method == "stabilized" ? delta : 0;
    if (method == "standard")
      warn("standard",
           "the standard Galerkin method is unstable for this equation; its results do not converge");
    if (method == "finite_difference") {
      for (const auto *key : {"Mesh/Degree", "Mesh/Grading"})
        parameters.refuse_if_set(key, "with Method = finite_difference");
      mesh.element = Element::lagrange;
      mesh.degree = 1;
    }
  }

  // Equation (2.4), before its terms in u_t are simplified by periodicity.
  Expression integrand(const Terms &terms) const override {
    const auto [u, v] = terms["u"];
    const Expression w = v - shift * v.x;
    return (u.t - delta * u.xt + 2 * beta * u * u.x - terms.source("u")) * w -
           (u.xx + gamma * u * u.x + epsilon * u.x) * dx(w);
  }

  Expressions strong_form(const Formulas &exact) const override {
    const Expression u = exact[0], u_t = derivative(u, "t");
    const auto d = [](Expression f, size_t order) { return derivative(f, "x", order); };
    return {u_t + d(u, 3) + beta * d(u * u, 1) + gamma / 2 * d(u * u, 2) + epsilon * d(u, 2) -
            delta * d(u_t, 1)};
  }

  std::unique_ptr<StepEquations> other_equations(const Space &space) override {
    return method == "finite_difference"
               ? fluidized_bed::finite_differences(*this, theta, data.source[0], space)
               : nullptr;
  }

  // The norm is that of Theorem 3.3.
  Numbers numbers(Solution &solution) override {
    const FieldSymbol u = solution["u"];
    return {{"norm", std::sqrt(solution.integral(u * u + pow(delta * u.x, 2)))},
            {"mass", solution.integral(u)}};
  }

  std::vector<Balance> balances(Solution &solution) override {
    return {{"mass", solution.integral("abs(u)"),
             data.has_source() ? Balance::Law::none : Balance::Law::conserved}};
  }

  std::string method;
  double shift = 0;
};

} // namespace

GALERKIT_PLUGIN(FluidizedBed,
                "a third-order equation for slugs in a fluidized bed, stabilized on C1 elements")

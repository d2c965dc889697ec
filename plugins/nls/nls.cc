// i u_t = -Laplacian u - gamma |u|^(p-1) u: Matsuo's Scheme 5.
#include <galerkit/energy/energy_plugin.h>

namespace {

using namespace galerkit;

class Nls final : public EnergyPlugin {
  void declare_model(Parameters &parameters) override {
    parameters
        .add("Equation/Gamma", gamma, real(),
             "i u_t = -Laplacian u - Gamma |u|^(Power-1) u + f. Above 0 it focuses.")
        .required("2");
    parameters.add("Equation/Power", p, real(1), "See Gamma.").by_default("3");
    parameters["Mesh/Domain"].for_example("-20, 20");
    parameters["Mesh/Cells"].for_example("400");
    parameters["Equation/Initial"].for_example("sech(x)*cos(x); sech(x)*sin(x)").help +=
        " Written 'real; imaginary'.";
  }

  EnergyModel model(Parameters & /*parameters*/) const override {
    return {Flow::schroedinger, 0,
            -variable("abs2_grad") + 2 * gamma / (p + 1) * pow(variable("abs2_u"), (p + 1) / 2)};
  }

  double gamma = 0, p = 0;
};

} // namespace

GALERKIT_PLUGIN(Nls, "the nonlinear Schroedinger equation in 1D and 2D, conserving energy and mass")

// u_t = div(Mobility grad(Potential'(u) - Kappa Laplacian u)): Matsuo's Scheme 2 with s = 1.
#include <galerkit/energy/energy_plugin.h>

namespace {

using namespace galerkit;

class CahnHilliard final : public EnergyPlugin {
  void declare_model(Parameters &parameters) override {
    parameters.add("Equation/Potential", potential, formula({"u", "x", "y"}), "The bulk energy density.")
        .required("(u^2 - 1)^2/4");
    parameters.add("Equation/Kappa", kappa, positive(), "G = Potential + Kappa |grad u|^2/2.")
        .required("0.001");
    parameters
        .add("Equation/Mobility", mobility, formula({"u", "x", "y"}), "u_t = div(Mobility grad(dG/du)) + f.")
        .by_default("1");
    parameters["Time/End"].for_example("0.1");
    parameters["Time/Step"].for_example("0.0005");
  }

  EnergyModel model(Parameters & /*parameters*/) const override {
    const FieldSymbol u("u");
    return {Flow::dissipative, 1, {potential + kappa / 2 * dot_gradients(u, u), potential.key}, mobility};
  }

  Formula potential, mobility;
  double kappa = 0;
};

} // namespace

GALERKIT_PLUGIN(CahnHilliard, "phase separation in 1D and 2D, with an energy that never rises")

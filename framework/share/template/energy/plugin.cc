// The Allen-Cahn equation u_t = -dG/du, for G = (u^2 - 1)^2/4 + kappa |grad u|^2/2. Change model() to your
// own energy and flow.
#include <galerkit/energy/energy_plugin.h>

namespace {

using namespace galerkit;

class Energy final : public EnergyPlugin {
  void declare_model(Parameters &parameters) override {
    parameters.add("Equation/Kappa", kappa, positive(), "The factor of |grad u|^2/2.").by_default("0.01");
  }

  EnergyModel model(Parameters & /*parameters*/) const override {
    const FieldSymbol u("u");
    return {.flow = Flow::dissipative,
            .order = 0,
            .energy = pow(u * u - 1, 2) / 4 + kappa / 2 * dot_gradients(u, u)};
  }

  double kappa = 0;
};

} // namespace

GALERKIT_PLUGIN(Energy, "the Allen-Cahn equation, with an energy that never rises")

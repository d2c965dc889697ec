// u_t = (u^2/2 + u_xx)_x on a periodic interval: Matsuo's Scheme 3. Solitons move to the left.
#include <galerkit/energy/energy_plugin.h>

namespace {

using namespace galerkit;

class Kdv final : public EnergyPlugin {
  bool is_always_conservative() const override { return true; }

  void declare_model(Parameters &parameters) override {
    parameters["Mesh/Domain"].for_example("0, 60");
    parameters["Mesh/Cells"].for_example("256");
    parameters["Equation/Initial"].for_example("3*sech((x - 30)/2)^2");
  }

  EnergyModel model(Parameters & /*parameters*/) const override {
    const FieldSymbol u("u");
    return {Flow::conservative, 1, pow(u, 3) / 6 - pow(u.x, 2) / 2};
  }
};

} // namespace

GALERKIT_PLUGIN(Kdv, "u_t = (u^2/2 + u_xx)_x, conserving energy and mass")

// Any energy that the user types, under any of Matsuo's three flows.
#include <galerkit/energy/energy_plugin.h>

namespace {

using namespace galerkit;

class DiscreteGradient final : public EnergyPlugin {
  void declare_model(Parameters &parameters) override {
    parameters
        .add("Equation/Energy", energy, formula({"u", "u_x", "u_y", "abs2_u", "abs2_grad", "x", "y"}),
             "The energy density G: in u, u_x and u_y, or for the schroedinger flow in abs2_u and abs2_grad.")
        .required("(u^2 - 1)^2/4 + 0.001*u_x^2");
    parameters
        .add("Equation/Flow", flow, choice({"dissipative", "conservative", "schroedinger"}),
             "u_t = -(-Laplacian)^s dG/du + f; u_t = (d/dx)^(2s-1) dG/du + f; or i u_t = -dG/d(conjugate u) "
             "+ f.")
        .required("dissipative");
    parameters
        .add("Equation/Order", order, integer(0, 16),
             "s, needed for the two real flows: from 0 if dissipative, from 1 if conservative.")
        .for_example("0");
    parameters
        .add("Equation/Mobility", mobility, formula({"u", "x", "y"}),
             "A factor on the flow. Only a dissipative flow's may vary.")
        .by_default("1");
  }

  EnergyModel model(Parameters &parameters) const override {
    const bool complex = flow == "schroedinger";
    for (const auto &name : complex ? Names{"u", "u_x", "u_y"} : Names{"abs2_u", "abs2_grad"})
      parameters.refuse_variable(name, complex ? "for a complex field; use abs2_u and abs2_grad"
                                               : "for a real field; use u, u_x and u_y");
    if (complex) {
      parameters.refuse_if_set("Equation/Order", "with Flow = schroedinger");
      return {Flow::schroedinger, 0, energy, mobility};
    }
    if (!order)
      throw InputError("Equation/Order",
                       "this flow needs its order s: 0 for Allen-Cahn, 1 for Cahn-Hilliard or KdV");
    if (flow == "conservative" && *order == 0)
      throw InputError("Equation/Order", "a conservative flow has an order of at least 1");
    return {flow == "conservative" ? Flow::conservative : Flow::dissipative, *order, energy, mobility};
  }

  Formula energy, mobility;
  std::string flow;
  std::optional<size_t> order;
};

} // namespace

GALERKIT_PLUGIN(DiscreteGradient, "a flow that conserves or dissipates any energy you type, to round-off")

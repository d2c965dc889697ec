// Any energy that the user types, in any number of fields, under any of the flows.
#include <galerkit/energy/energy_plugin.h>
#include <galerkit/typed/language.h>

namespace {

using namespace galerkit;

class DiscreteGradient final : public EnergyPlugin {
  void declare_fields(Parameters &parameters) override {
    parameters.add("Equation/Fields", field_names, language.field_names(),
                   "The unknown functions, u if not set. Initial, Exact and Source take a value for each.");
  }

  void declare_model(Parameters &parameters) override {
    parameters
        .add("Equation/Energy", energy, formula_in_fields(),
             "The energy density G: in u, u_x, u_y and laplace(u), or for a Schroedinger flow in abs2_u and "
             "abs2_grad.")
        .required("(u^2 - 1)^2/4 + 0.001*u_x^2");
    parameters
        .add(
            "Equation/Flow", flow,
            choice({"dissipative", "conservative", "schroedinger", "schroedinger_textbook", "wave"}),
            "u_t = -(-Laplacian)^s dG/du + f; u_t = (d/dx)^(2s-1) dG/du + f; i u_t = -dG/d(conjugate u) + f; "
            "the same with +dG; or u_tt = -dG/du + f.")
        .required("dissipative");
    parameters
        .add(
            "Equation/Order", orders, list_of(integer(0, 16)),
            "s, for all fields or for each: from 0 if the flow is dissipative, from 1 if it is conservative.")
        .for_example("0");
    parameters
        .add("Equation/Mobility", mobilities, list_of(formula_in_fields()),
             "A factor on the flow, for all fields or for each. Only a dissipative flow's may vary.")
        .by_default("1");
    declare_initial_rate(parameters);
  }

  EnergyModel model(Parameters &parameters) const override {
    const bool complex = flow.starts_with("schroedinger"),
               has_order = flow == "dissipative" || flow == "conservative";
    for (const auto &u : field_names)
      for (const auto &name : complex ? Names{u, u + "_x", u + "_y"} : Names{"abs2_" + u, "abs2_grad"})
        parameters.refuse_variable(name, complex ? "for a complex field; use abs2_" + u + " and abs2_grad" +
                                                       (field_names.size() > 1 ? "_" + u : "")
                                                 : replaced("for a real field; use @, @_x and @_y", "@", u));
    if (flow != "wave")
      parameters.refuse_if_set("Equation/Initial rate", "with Flow = " + flow);
    if (!has_order)
      parameters.refuse_if_set("Equation/Order", "with Flow = " + flow);
    else if (orders.empty())
      throw InputError("Equation/Order",
                       "this flow needs its order s: 0 for Allen-Cahn, 1 for Cahn-Hilliard or KdV");
    EnergyModel chosen;
    chosen.flow = complex                  ? Flow::schroedinger
                  : flow == "wave"         ? Flow::wave
                  : flow == "conservative" ? Flow::conservative
                                           : Flow::dissipative;
    chosen.energy = energy;
    for (size_t k = 0; k < field_names.size(); ++k) {
      const size_t order = has_order ? for_field(k, orders, "Equation/Order") : 0;
      if (flow == "conservative" && order == 0)
        throw InputError("Equation/Order", "a conservative flow has an order of at least 1");
      const Formula m = for_field(k, mobilities, "Equation/Mobility");
      chosen.fields.push_back(
          {field_names[k], order, flow == "schroedinger_textbook" ? Formula(-m, m.key) : m});
    }
    return chosen;
  }

  template <class Value>
  Value for_field(size_t k, const std::vector<Value> &values, const std::string &key) const {
    if (values.size() != 1 && values.size() != field_names.size())
      throw InputError(key, "give one value for all fields, or one for each of " + joined(field_names));
    return values[values.size() == 1 ? 0 : k];
  }

  Language language;
  Formula energy;
  Formulas mobilities;
  std::string flow;
  std::vector<size_t> orders;
};

} // namespace

GALERKIT_PLUGIN(DiscreteGradient, "a flow that conserves or dissipates any energy you type, to round-off")

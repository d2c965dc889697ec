// The base of a plugin that is an energy and a flow. It declares the mesh, the data and the solver;
// the plugin adds its own keys and gives the model.
#pragma once

#include <galerkit/energy/energy_method.h>
#include <galerkit/energy/gradient_flow.h>
#include <galerkit/newton/newton.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/space/mesh_settings.h>

namespace galerkit {

class EnergyPlugin : public MethodPlugin {
public:
  void declare(Parameters &parameters) final;
  Rates has_rates() const final { return Rates::always; }
  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) final;

protected:
  /// Declares the plugin's own keys, after the shared ones.
  virtual void declare_model(Parameters &parameters) = 0;
  virtual EnergyModel model(Parameters &parameters) const = 0;
  /// True for a plugin whose flow is always conservative, which is offered no 2D or boundary keys.
  virtual bool is_always_conservative() const { return false; }

  /// Declares a key that sets `field_names`, before the keys that use them.
  virtual void declare_fields(Parameters & /*parameters*/) {}
  /// For a wave. It serves where the model gives no initial rate.
  void declare_initial_rate(Parameters &parameters) { data.declare_initial_rate(parameters); }
  /// A formula in x, y, t and the fields. The flow decides which of their derivatives it takes.
  Pattern<Formula> formula_in_fields() const;

  Names field_names{"u"};

private:
  Vocabulary words_of_fields() const;
  void declare_boundary_energy(Parameters &parameters);

  EnergySettings settings;
  std::vector<BoundaryEnergy> boundary_energies;
  MeshSettings mesh{Mesh::Triangles::distributed};

  EquationData data;
};

} // namespace galerkit

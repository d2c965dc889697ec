// Problems that are stated by their keys, as in a parameter file, and built without the runner.
#pragma once

#include "support.h"

#include <galerkit/derivation/derivation.h>

namespace galerkit {

using Keys = std::map<std::string, std::string>;

/// The keys of both. Those on the right count where the two differ.
inline Keys operator|(const Keys &base, Keys changes) {
  changes.insert(base.begin(), base.end());
  return changes;
}

inline Keys on_interval(size_t cells) {
  return {{"Mesh/Domain", "0, 1"}, {"Mesh/Cells", std::to_string(cells)}};
}
inline Keys on_square(size_t cells) { return on_interval(cells) | Keys{{"Mesh/Domain", "0, 1; 0, 1"}}; }

/// Does what plugins/pde does, and shows its equation.
class TypedPlugin : public MethodPlugin {
public:
  void declare(Parameters &parameters) override {
    declare_galerkin(parameters, galerkin);
    typed.declare(parameters);
  }
  Rates has_rates() const override { return Rates::as_typed; }
  bool has_typed_rate() const override { return typed.has_time_derivative(); }
  Equation equation() const { return {typed, Evaluator(galerkin.mesh.region())}; }

  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) override {
    typed.complete(parameters, question, Evaluator(galerkin.mesh.region()));
    const Equation stated = equation();
    stated.require_initial_rates(question);
    if (question == Question::evolution)
      galerkin.time_settings.complete(parameters);
    return galerkin_method(stated, derive_galerkin(stated, galerkin, parameters, question), galerkin,
                           parameters, question);
  }

  TypedEquation typed;
  GalerkinSettings galerkin;
};

/// A plugin that has read its keys. It must outlive all that it makes.
template <class Kind = TypedPlugin> struct Case {
  explicit Case(const Keys &keys, const Names &kept_as_symbols = {}) {
    plugin.declare(parameters);
    for (const auto &name : kept_as_symbols)
      parameters.keep_as_symbol(name);
    Settings settings;
    for (const auto &[key, text] : keys)
      settings.push_back({key, text, "test", {}});
    parameters.read(settings, "test");
  }

  /// For the question that the equation suggests.
  std::unique_ptr<DiscreteMethod> make_method() {
    const bool evolves = plugin.has_rates() == MethodPlugin::Rates::always || plugin.has_typed_rate();
    return plugin.make_method(parameters, evolves ? Question::evolution : Question::steady_state);
  }

  Parameters parameters;
  Kind plugin;
};

/// A case on its mesh, brought as far as a question brings it before the first solve.
template <class Kind = TypedPlugin> struct Discretized : Case<Kind> {
  explicit Discretized(const Keys &keys, const Names &kept_as_symbols = {})
      : Case<Kind>(keys, kept_as_symbols), method(this->make_method()) {
    begin_on_mesh();
  }

  /// Again after a change of the mesh.
  void begin_on_mesh() {
    on_mesh = method->on_mesh();
    initial = on_mesh->initial_values();
    on_mesh->complete(initial);
    on_mesh->begin(initial, true);
  }

  DiscreteSystem &system() const { return on_mesh->system(); }

  /// The Jacobian at the initial values as a linear solver gets it, with the given values taken out.
  BlockMatrix matrix(const JacobianWeights &weights = {.of_u = 1}) const {
    const Vector rate(initial.size());
    BlockMatrix result = system().jacobian({0, initial, rate, initial, initial, 1}, weights);
    result.fix(system().dirichlet);
    return result;
  }

  std::unique_ptr<DiscreteMethod> method;
  std::unique_ptr<MethodOnMesh> on_mesh;
  Vector initial;
};

/// The largest difference, as a share of the largest expected entry. No bound holds if all of those are 0.
inline double relative_error(Vector found, ConstView expected) {
  add_scaled(found, -1, expected);
  return max_norm(found) / max_norm(expected);
}

} // namespace galerkit

// An equation typed as on paper. The steps from the text to a weak form each have a file:
//
//   input        reads the keys
//   real_system  splits what is complex, and finds the sources
//   unfolding    lowers the order with hidden fields
//   pairing      gives each equation its test function
//   by_parts     integrates by parts
//   derivation   runs these, and adds the boundary conditions
//   diagnosis    looks for what would make the result meaningless
#include "derivation.h"
#include "diagnosis.h"

#include <galerkit/weak_form/problems.h>

namespace {

using namespace galerkit;

class Pde final : public StationaryOrAdvancingPlugin, public WeakForm {
  void declare(Parameters &parameters) override {
    mesh.takes_degree_per_field = true;
    mesh.declare(parameters, MeshSettings::Kind::line_or_plane);
    parameters["Mesh/Degree"].for_example("2");
    parameters["Mesh/Periodic"].for_example("x");
    adaptivity.declare_cycles(parameters);
    adaptivity.declare_levels(parameters);
    time_settings.declare(parameters, 3);
    input.declare(parameters, typed_language);
    declare_conditions(parameters, typed_conditions, typed_language,
                       "Values, fluxes and Robin laws as equations. u_n is the outward normal derivative. A "
                       "side that is not named has no flux.");
    declare_solvers(parameters);
    declare_integrals(parameters, typed_integrals, typed_language);
  }

  bool is_advancing() const override { return input.has_time_derivative(); }

  std::unique_ptr<Problem> make(Parameters &parameters) override {
    input.complete(parameters, typed_language);
    if (is_advancing())
      time_settings.complete(parameters);
    mesh.unknowns_per_node = [this](size_t dimension, std::array<bool, 2> periodic) {
      return pde::count_unknowns(input, typed_conditions, dimension, periodic) *
             (is_advancing() ? time_settings.stages() : 1);
    };
    Formulation start;
    start.mesh = mesh.make_mesh(parameters, input.fields.size());
    start.first_step = parameters.number("Time/Step");
    start.end = parameters.number("Time/End");
    pde::Derivation derived(input, typed_conditions, start, mesh.degrees(input.fields));
    add_integrals(derived.form, derived.system.evaluate,
                  [&](Expression density) { return derived.unfolding.rewritten(density); });
    diagnosis.emplace(derived.system, derived.form, is_advancing());
    if (!is_advancing())
      return stationary_problem(*this, derived.form, parameters);
    return advancing_problem(*this, derived.form, parameters);
  }

  void review_start(Solution &solution) override { diagnosis->at_start(solution); }
  void review_end(Solution &solution) override { diagnosis->at_end(solution); }
  Numbers numbers(Solution &solution) override {
    diagnosis->after_step(solution);
    return {};
  }

  pde::Input input;
  std::optional<pde::Diagnosis> diagnosis;
};

} // namespace

GALERKIT_PLUGIN(Pde, "any equation or system that you type as on paper, stationary or in time")

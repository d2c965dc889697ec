#include <galerkit/branch/branch.h>

#include <galerkit/branch/tracer.h>
#include <galerkit/eigen/base_state.h>
#include <galerkit/output/results.h>
#include <galerkit/steady/conserved.h>

#include <algorithm>

namespace galerkit {
namespace {

class Branch final : public BranchProblem {
public:
  Branch(std::unique_ptr<DiscreteMethod> given, BranchSettings asked, const Parameters &keys,
         const std::vector<Vector> &places)
      : method(std::move(given)), settings(std::move(asked)), parameters(keys), on_mesh(method->on_mesh()),
        values(on_mesh->initial_values()),
        curve(on_mesh->system(), settings.checked_symbol(parameters), method->settings) {
    if (method->settings.adaptivity.cycles > 0)
      throw InputError("Mesh/Adaptive cycles",
                       "a branch keeps its mesh; remove this key, and grade or refine it");
    on_mesh->complete(values);
    on_mesh->begin(values, true);
    on_mesh->observe(values, no_time);
    on_mesh->review_start();
    probes.emplace(fields(), places);
    diagram.parameter = settings.parameter;
    diagram.has_stability = system().has_rates();
    Vector by_parameter(values.size()); // A plugin that has no such derivative says so now.
    system().derivative_by(curve.symbol, {0, values, {}, values, values}, by_parameter);
    for (const auto &result : results())
      diagram.result_names.push_back(result.name);
    if (settings.stop_when)
      settings.stop_when->is_met(results(), {{settings.parameter, 0}});
  }

  Fields fields() override { return on_mesh->fields(); }
  size_t unknowns() const override { return system().layout.unknowns(); }
  Names remarks() const override { return method->remarks; }
  Numbers numbers() override { return diagram.results(); }
  std::string description() const override {
    return "Branch: the steady states as " + settings.parameter + " varies.\n" + method->description();
  }

  void start() override {
    find_base_state(*on_mesh, method->settings, values);
    first = values;
    first.push_back(parameters.constants().at(settings.parameter));
    make_tracer().start_at(first);
  }

  void step() override { tracer.value().step(); }
  bool is_done() const override { return tracer && tracer->is_done(); }

  void exchange(State &state) override {
    state("branch.first", first);
    if (state.restoring()) {
      go_to(first);
      make_tracer();
    }
    tracer.value().exchange(state);
  }

  void show(const Diagram::Special *special) override { go_to(special != nullptr ? special->x : first); }

private:
  DiscreteSystem &system() const { return on_mesh->system(); }

  // Each update keeps the conserved masses of the first solution.
  Tracer &make_tracer() {
    hold_masses(system(), values);
    const auto results_at = [this](const Vector &x) {
      go_to(x);
      const Numbers all = results();
      require_finite(all);
      Vector row(all.size());
      std::ranges::transform(all, row.begin(), &NamedNumber::value);
      return row;
    };
    const auto is_to_stop = [this](const Vector &x) {
      if (!settings.stop_when)
        return false;
      go_to(x);
      return settings.stop_when->is_met(results(), {{settings.parameter, x.back()}});
    };
    return tracer.emplace(curve, settings, parameters, Tracer::Hooks{results_at, is_to_stop, keep}, diagram);
  }

  void go_to(Vector x) {
    curve.go_to(x);
    x.pop_back();
    values = std::move(x);
  }

  Numbers results() {
    Numbers all = on_mesh->numbers();
    append(all, field_results(fields(), no_time));
    append(all, probes.value()());
    return all;
  }

  static constexpr double no_time = 0;
  std::unique_ptr<DiscreteMethod> method;
  BranchSettings settings;
  const Parameters &parameters;
  std::unique_ptr<MethodOnMesh> on_mesh;
  Vector values, first;
  Curve curve;
  std::optional<Probes> probes;
  std::optional<Tracer> tracer;
};

} // namespace

std::unique_ptr<BranchProblem> branch_of(std::unique_ptr<DiscreteMethod> method,
                                         const BranchSettings &settings, const Parameters &parameters,
                                         const std::vector<Vector> &probes) {
  return std::make_unique<Branch>(std::move(method), settings, parameters, probes);
}

} // namespace galerkit

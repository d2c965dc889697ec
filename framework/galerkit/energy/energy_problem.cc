#include <galerkit/energy/energy_problem.h>

#include <galerkit/assembly/element_field.h>
#include <galerkit/assembly/mesh_follower.h>
#include <galerkit/assembly/pole_watch.h>
#include <galerkit/assembly/redistribution.h>
#include <galerkit/base/parallel.h>
#include <galerkit/energy/balances.h>
#include <galerkit/energy/laplacians.h>
#include <galerkit/energy/null_space.h>
#include <galerkit/energy/schemes.h>
#include <galerkit/energy/stage_equations.h>
#include <galerkit/fast/fast_paths.h>
#include <galerkit/time/implicit_stepper.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit {
namespace {

// The values on a new mesh, in place of the initial ones.
using Start = std::function<Vector(WeakSystem &)>;

// Where the rate of each field is among the unknowns. Other flows have none.
std::vector<size_t> rates_of_wave(const GradientFlow &flow) {
  const Names names = flow.unknowns();
  std::vector<size_t> all;
  for (size_t k = 0; flow.flow == Flow::wave && k < flow.fields.size(); ++k)
    all.push_back(std::ranges::find(names, rate_of(flow.fields[k].name)) - names.begin());
  return all;
}

class EnergyProblem final : public AdvancingProblem {
public:
  EnergyProblem(GradientFlow given, const EnergySettings &settings,
                const std::shared_ptr<const Space> &on_space, const EquationData &data,
                const Start &from = {})
      : flow(std::move(given)), time_order(settings.order), linear(settings.linear), space(on_space),
        exact(data.exact), parts(flow.is_complex() ? 2 : 1),
        quadrature_degree(scheme_quadrature_degree(flow, *space)),
        system(flow.unknowns(), {space, flow.unknowns().size()}, quadrature_degree, 1),
        laplacians(flow, space) {
    Vector initial = start(data, from);
    totals.emplace(flow, system, quadrature_degree, data.dirichlet, initial);
    for (auto &field : flow.fields)
      flow.flow == Flow::dissipative ? bound_mobility(field, initial, !from)
                                     : check_direction(field, initial);
    add_equations(system, flow, {time_order == 2 ? midpoint_stage(flow) : instant_stage(flow)});
    const SolverFactory make_solver = solver_factory();

    fast_path = fast_path_for(system, initial);
    totals->use(*fast_path);
    auto equations = time_order > 2
                         ? stage_equations(system, flow, time_order, quadrature_degree, make_solver)
                         : fast_path->equations();
    std::vector<Part> measured;
    for (size_t k = 0; k < flow.fields.size(); ++k)
      measured.push_back({k * parts * space->size(), parts * space->size()});
    stepper.emplace(equations ? std::move(equations)
                              : std::make_unique<SchemeEquations>(system, make_solver()),
                    settings.solver, std::move(initial), measured);
    stepper->fast_path = fast_path.get();
    stepper->poles = &poles.emplace(system, system.user_formulas);
  }

  Fields fields() override {
    Fields all;
    for (size_t k = 0; k < flow.fields.size(); ++k) {
      const auto own = std::span(exact).subspan(exact.empty() ? 0 : k * parts, exact.empty() ? 0 : parts);
      all.push_back(std::make_shared<ElementField>(flow.fields[k].name, space, stepper->solution(), k * parts,
                                                   Formulas(own.begin(), own.end()), parts));
    }
    return all;
  }

  void advance(double time, double step) override {
    stepper->advance(time, step);
    reached = time + step;
    if (laplacians.empty())
      return;
    Vector values = stepper->solution();
    laplacians.settle(values);
    stepper->replace_solution(values);
  }

  size_t unknowns() const override { return system.layout.unknowns(); }
  size_t order() const override { return time_order; }
  Vector top_coefficients() const override { return stepper->top_coefficients(); }
  std::vector<Balance> balances() override { return totals->all; }
  bool may_ring() const override { return flow.flow == Flow::dissipative; }

  bool has_overshot() const override { return poles->was_met(); }

  Numbers numbers() override {
    stepper->warn_of_doubts();
    for (auto &[key, negative] : watched_mobilities)
      if (negative && negative->integrals(system.layout.split(stepper->solution()))[0] > 0) {
        warn("mobility", key + " falls below 0 in this run, and counts as 0 there");
        negative.reset();
      }
    Numbers all = totals->numbers(stepper->solution(), reached);
    all.push_back({"iterations", to_real(stepper->iterations())});
    return all;
  }

  Numbers final_numbers(double /*time*/) override {
    return linear_iterations > 0 ? Numbers{{"linear_iterations", to_real(linear_iterations)}} : Numbers();
  }

  void exchange(State &state) override {
    stepper->exchange(state);
    state("linear_iterations", linear_iterations);
    state("time", reached);
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<EnergyProblem *>(&earlier);
    if (same == nullptr || same->system.names != system.names)
      return false;
    Vector values = transferred(same->layout(), same->solution(), system.layout);
    if (std::isinf(parallel::max(max_norm(values))))
      return false;
    system.constrain(values, 0);
    laplacians.settle(values);
    stepper->replace_solution(values);
    return true;
  }

  void locate_values(State &checkpoint) override { galerkit::locate_values(system.layout, checkpoint); }
  std::optional<State> redistribute(const StoredParts &stored) override {
    return redistributed(system.layout, stored);
  }

  const FieldLayout &layout() const { return system.layout; }
  const Vector &solution() const { return stepper->solution(); }
  size_t iterations() const { return stepper->iterations(); }

  double reached = 0; // The time.

private:
  // Sets the constraints, and gives the initial values.
  Vector start(const EquationData &data, const Start &from) {
    std::vector<std::optional<Formula>> formulas(data.initial.begin(), data.initial.end());
    formulas.resize(system.names.size());
    system.dirichlet = Dirichlet(system.layout, data.first_step);
    system.dirichlet.add(data.dirichlet);
    if (flow.flow == Flow::wave) {
      const auto rates = rates_of_wave(flow);
      for (size_t k = 0; k < flow.fields.size(); ++k)
        formulas[rates[k]] = flow.initial_rate[k];
      for (const auto &[field, where, value, is_slope] : boundary_values(*space->mesh, data.dirichlet))
        system.dirichlet.add(
            std::vector<BoundaryValue>{{rates[field], where, {derivative(value, "t"), value.key}}});
    }
    Formulas given_sources;
    for (const auto &entry : flow.source)
      if (jet_variables(system.user_formulas.emplace_back(entry.second)).empty())
        given_sources.push_back(entry.second);
    system.user_formulas.emplace_back(flow.energy_density(), flow.energy.key);
    for (const auto &field : flow.fields)
      system.user_formulas.push_back(field.mobility);
    Vector initial =
        from ? from(system) : initial_values(system.layout, formulas, system.dirichlet, data.initial.size());
    require_finite(*system.quadrature, given_sources, data.first_step / 2); // No scheme takes them at t = 0.
    laplacians.settle(initial);
    return initial;
  }

  Vector integrals(const Expressions &densities, ConstView values) const {
    Quadrature passing(space, quadrature_degree, 1, Quadrature::Use::once); // A fast path stores no geometry.
    return Integrands(passing, densities, system.names).integrals(system.layout.split(values));
  }

  void bound_mobility(GradientFlow::Field &field, ConstView initial, bool is_first_mesh) {
    const Formula m = field.mobility;
    const Vector sizes =
        m.constant() ? Vector{std::abs(m->value), m->value, 1} : integrals({abs(m), m, 1}, initial);
    if (!std::isfinite(sizes[0]))
      throw InputError(m.key,
                       "this is not finite on the initial values; keep Equation/Initial inside its range");
    // A dip below 0 is an overshoot of the discrete solution. More than that is a fault in the formula.
    if (is_first_mesh && (sizes[1] < 0.8 * sizes[0] || (field.order % 2 == 0 && sizes[0] == 0)))
      throw InputError(
          m.key, "a dissipative flow needs a positive mobility, and this one is not on the initial values");
    if (m.constant())
      return;
    watched_mobilities.emplace_back(
        m.key, std::make_unique<Integrands>(*system.quadrature, Expressions{m < 0}, system.names));
    // With odd s the mobility multiplies, so it may vanish. With even s it divides.
    field.mobility = {select(0 < m, m, field.order % 2 == 1 ? 0 : 1e-14 * sizes[0] / sizes[2]), m.key};
  }

  // The textbook has i u_t = -Laplacian u + ..., for which m dG/d|grad u|^2 is negative.
  void check_direction(const GradientFlow::Field &field, ConstView initial) const {
    const Expression slope =
        flow.in_unknowns(field.mobility * derivative(flow.energy, "abs2_grad_" + field.name));
    if (flow.is_complex() && (slope.constant() ? slope->value : integrals({slope}, initial)[0]) > 0)
      warn("direction",
           "with this sign of the gradient in the energy, the run goes backward in time from the textbook's "
           "i u_t = -Laplacian u. Flow = schroedinger_textbook takes the physicist's energy, and "
           "schroedinger its negative");
  }

  SolverFactory solver_factory() {
    std::vector<MeanConstraint> constraints;
    for (const auto &field : flow.fields)
      if (flow.flow == Flow::conservative && field.order % 2 == 0) {
        const auto free = std::ranges::find(system.names, intermediate_of(field.name, field.order / 2));
        if (const auto constraint = remove_null_space(system, free - system.names.begin()))
          constraints.push_back(*constraint);
      }
    return [this, constraints] {
      return with_zero_means(unconstrained_solver(), constraints, system.names.size());
    };
  }

  std::unique_ptr<LinearSolver> unconstrained_solver() {
    const auto &first = flow.fields[0];
    // Dirichlet values on u alone spoil the block structure that the preconditioner for s = 1 rests on.
    const bool has_known_structure = time_order == 2 && flow.fields.size() == 1 &&
                                     flow.flow == Flow::dissipative && !flow.has_laplacian(first) &&
                                     (first.order == 0 || (first.order == 1 && system.dirichlet.empty()));
    const bool may_iterate = linear == LinearChoice::automatic || linear == LinearChoice::iterative;
    return has_known_structure && space->dimension() == 2 && may_iterate
               ? multigrid_solver(system.names.size(), linear_iterations)
               : linear_solver(system.layout, linear, &linear_iterations);
  }

  GradientFlow flow;
  size_t time_order;
  LinearChoice linear;
  std::shared_ptr<const Space> space;
  Formulas exact;
  size_t parts, quadrature_degree;
  WeakSystem system;
  Laplacians laplacians;
  std::unique_ptr<FastPath> fast_path;
  std::optional<EnergyBalances> totals;
  std::vector<std::pair<std::string, std::unique_ptr<Integrands>>> watched_mobilities; // Until seen below 0.
  size_t linear_iterations = 0;
  std::optional<PoleWatch> poles;
  std::optional<ImplicitStepper> stepper;
};

// One EnergyProblem after another, each on its own mesh.
class AdaptiveEnergyProblem final : public AdvancingProblem {
public:
  AdaptiveEnergyProblem(GradientFlow given, const EnergySettings &chosen, const Space &first,
                        EquationData given_data)
      : flow(std::move(given)), settings(chosen), degree(first.degree), mesh(first.mesh),
        data(std::move(given_data)), follower(settings.adaptivity.levels, components(flow)) {
    follower.fit(
        [&] {
          rebuild({});
          return std::pair(current->layout(), current->solution());
        },
        rates_of_wave(flow));
    rebuild({});
  }

  Fields fields() override { return current->fields(); }
  size_t unknowns() const override { return current->unknowns(); }
  size_t order() const override { return settings.order; }
  size_t mesh_number() const override { return meshes; }
  bool may_ring() const override { return current->may_ring(); }
  bool has_overshot() const override { return current->has_overshot(); }
  Vector top_coefficients() const override { return current->top_coefficients(); }
  std::vector<Balance> balances() override { return current->balances(); }
  Numbers final_numbers(double time) override { return current->final_numbers(time); }
  void advance(double time, double step) override { current->advance(time, step); }

  Numbers numbers() override {
    Numbers all = current->numbers();
    all.back().value += earlier_iterations;
    return all;
  }

  void adapt_mesh(double time) override {
    const double iterations = to_real(current->iterations());
    if (!follower.follow(current->layout(), current->solution()))
      return;
    earlier_iterations += iterations;
    std::vector<Mass> masses(flow.fields.size());
    for (size_t k = 0; k < masses.size(); ++k)
      masses[k] = flow.is_complex() ? Mass{2 * k, 2} : Mass{k};
    const Transfer transfer(current->layout(), current->solution(), masses);
    rebuild([&](WeakSystem &system) { return start = transfer.onto(system.layout, system.dirichlet, time); });
    current->reached = time;
  }

  // Scales and fast paths are chosen from the first values on a mesh, so a resumed run needs those to repeat
  // every digit.
  void exchange(State &state) override {
    const bool is_new_mesh = mesh->exchange(state);
    const Vector before = start;
    state("mesh.start", start);
    if (parallel::any(is_new_mesh || start != before))
      rebuild(parallel::any(!start.empty()) ? Start([&](WeakSystem &) { return start; }) : Start());
    current->exchange(state);
    follower.exchange(state);
    state("mesh.earlier_iterations", earlier_iterations);
  }

  void locate_values(State &checkpoint) override { current->locate_values(checkpoint); }

  std::optional<State> redistribute(const StoredParts &stored) override {
    const bool is_new_mesh = restore_mesh(*mesh, stored);
    auto state = redistributed(
        {std::make_shared<Space>(mesh, Element::lagrange, degree), flow.unknowns().size()}, stored);
    // A stored `start` differs from this one, so exchange() makes the problem anew. The first mesh has none.
    if (is_new_mesh && state && !parallel::any(state->arrays.contains("mesh.start")))
      rebuild({});
    return state;
  }

private:
  static std::vector<size_t> components(const GradientFlow &flow) {
    std::vector<size_t> all(flow.components().size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  void rebuild(const Start &from) {
    current.reset();
    current = std::make_unique<EnergyProblem>(
        flow, settings, std::make_shared<Space>(mesh, Element::lagrange, degree), data, from);
    ++meshes;
  }

  GradientFlow flow;
  EnergySettings settings;
  size_t degree;
  std::shared_ptr<Mesh> mesh;
  EquationData data;
  MeshFollower follower;
  std::unique_ptr<EnergyProblem> current;
  Vector start;
  double earlier_iterations = 0;
  size_t meshes = 0;
};

} // namespace

std::unique_ptr<AdvancingProblem> make_energy_problem(const GradientFlow &flow,
                                                      const EnergySettings &settings,
                                                      const std::shared_ptr<const Space> &space,
                                                      const EquationData &data) {
  if (settings.adaptivity.levels > 0)
    return std::make_unique<AdaptiveEnergyProblem>(flow, settings, *space, data);
  return std::make_unique<EnergyProblem>(flow, settings, space, data);
}

} // namespace galerkit

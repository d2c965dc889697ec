#include <galerkit/energy/energy_problem.h>

#include <galerkit/assembly/element_field.h>
#include <galerkit/energy/null_space.h>
#include <galerkit/energy/schemes.h>
#include <galerkit/fast/fast_paths.h>
#include <galerkit/time/implicit_stepper.h>
#include <galerkit/time/scheme_equations.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

using Law = Balance::Law;

class EnergyProblem final : public AdvancingProblem {
public:
  EnergyProblem(EnergyModel given, const std::shared_ptr<const Space> &on_space, const EquationData &data,
                const SolverSettings &solver)
      : model(std::move(given)), space(on_space), exact(data.exact), parts(model.components().size()),
        quadrature_degree(
            scheme_quadrature_degree(model, space->dimension(), space->degree, data.has_source())),
        system(model.fields(), {space, model.fields().size()}, quadrature_degree, 1) {
    system.dirichlet = Dirichlet(system.layout, data.first_step);
    system.dirichlet.add(data.dirichlet);
    system.user_formulas = data.source;
    system.user_formulas.insert(system.user_formulas.end(),
                                {{energy_density(), model.energy.key}, model.mobility});
    Vector initial =
        initial_values(system.layout, {data.initial.begin(), data.initial.end()}, system.dirichlet);
    require_finite(*system.quadrature, data.source, data.first_step / 2); // The schemes take it at mid-step.
    find_laws(data, system.dirichlet.depends_on_time());
    measure_start(initial);
    system.add_on_cells(scheme_form(model, data.source));
    auto linear = make_solver();

    fast_path = fast_path_for(system, initial);
    integrals = make_integrals();
    auto equations = fast_path->equations();
    stepper.emplace(equations ? std::move(equations)
                              : std::make_unique<SchemeEquations>(system, std::move(linear)),
                    solver, std::move(initial), std::vector<Part>{{0, parts * space->size()}});
    stepper->fast_path = fast_path.get();
  }

  Fields fields() override {
    return {std::make_shared<ElementField>("u", space, stepper->solution(), 0, exact, parts)};
  }
  size_t unknowns() const override { return system.layout.unknowns(); }
  void advance(double time, double step) override { stepper->advance(time, step); }

  std::vector<Balance> balances() override { return {energy, mass}; }

  bool may_ring() const override { return model.flow == Flow::dissipative; }

  Numbers numbers() override {
    if (negative_mobility && negative_mobility->integrals(components(stepper->solution()))[0] > 0) {
      warn("mobility", model.mobility.key + " falls below 0 in this run, and counts as 0 there");
      negative_mobility.reset();
    }
    const Vector totals = integrals(stepper->solution());
    return {{"energy", totals[0]}, {"mass", totals[1]}, {"iterations", to_real(stepper->iterations())}};
  }

  Numbers final_numbers(double /*time*/) override {
    return linear_iterations > 0 ? Numbers{{"linear_iterations", to_real(linear_iterations)}} : Numbers();
  }

  void exchange(State &state) override {
    stepper->exchange(state);
    state("linear_iterations", linear_iterations);
  }

private:
  Expression energy_density() const { return model.density(space->dimension()); }
  Expression mass_density() const {
    return model.is_complex() ? pow(variable("re"), 2) + pow(variable("im"), 2) : variable("u");
  }
  Functions components(ConstView values) const {
    return {space->field(values, 0), space->field(values, parts - 1)};
  }

  void measure_start(ConstView initial) {
    const Expression m = model.flow == Flow::dissipative ? model.mobility : Formula(1);
    Quadrature passing(space, quadrature_degree, 1, Quadrature::Use::once); // A fast path stores no geometry.
    const Vector sizes =
        Integrands(passing,
                   {call("abs", energy_density()), call("abs", mass_density()), call("abs", m), m, 1},
                   model.components())
            .integrals(components(initial));
    if (!std::isfinite(sizes[0] + sizes[2]))
      refuse_start(initial);
    // A dip below 0 is an overshoot of the discrete solution. More than that is a fault in the formula.
    if (sizes[3] < 0.8 * sizes[2] || (model.order % 2 == 0 && sizes[2] == 0))
      throw InputError(
          model.mobility.key,
          "a dissipative flow needs a positive mobility, and this one is not on the initial values");
    energy.scale = sizes[0];
    mass.scale = sizes[1];
    if (m.constant())
      return;
    negative_mobility.emplace(*system.quadrature, Expressions{less(m, 0)}, model.components());
    // With odd s the mobility multiplies, so it may vanish. With even s it divides.
    const double least = model.order % 2 == 1 ? 0 : 1e-14 * sizes[2] / sizes[4];
    model.mobility = {select(less(0, m), m, least), model.mobility.key};
  }

  [[noreturn]] void refuse_start(ConstView initial) {
    std::string cause = "keep them inside the range of the energy's formula";
    try {
      system.require_in_range(initial, 0);
    } catch (const RangeError &error) {
      cause = error.what();
    }
    throw InputError("Equation/Initial", "the energy is not finite on these values; " + cause);
  }

  void find_laws(const EquationData &data, bool moving_boundary) {
    const bool zero_boundary = std::ranges::all_of(data.dirichlet, [](const BoundaryEntry &entry) {
      return std::ranges::all_of(entry.parts,
                                 [](const auto &part) { return !part || part->constant() == 0.0; });
    });
    if (data.has_source())
      return warn("law", "the source feeds energy and mass, so the discrete laws do not hold for this run");
    if (moving_boundary)
      warn("law", "Dirichlet values that change in time feed energy through the boundary, so the discrete "
                  "energy law does not hold for this run");
    else
      energy.law = model.flow == Flow::dissipative ? Law::dissipated : Law::conserved;
    if (model.is_complex() ? zero_boundary : model.order > 0)
      mass.law = Law::conserved;
    else if (model.is_complex() && !moving_boundary)
      warn("law",
           "Dirichlet values other than 0 let mass through the boundary, so only the energy is conserved");
  }

  FastPath::Integrator make_integrals() {
    const Expressions densities{energy_density(), mass_density()};
    if (auto quick = fast_path->integrator(densities))
      return quick;
    return [this, integrands = Integrands(*system.quadrature, densities, model.components())](
               ConstView values) mutable { return integrands.integrals(components(values)); };
  }

  std::unique_ptr<LinearSolver> make_solver() {
    if (model.flow == Flow::conservative && model.order % 2 == 0)
      return without_null_space(system, model.order / 2);
    // Dirichlet values on u alone spoil the block structure that the preconditioner for s = 1 rests on.
    const bool uses_multigrid = space->dimension() == 2 && model.flow == Flow::dissipative &&
                                (model.order == 0 || (model.order == 1 && system.dirichlet.empty()));
    return uses_multigrid ? multigrid_solver(system.names.size(), linear_iterations) : direct_solver(*space);
  }

  EnergyModel model;
  std::shared_ptr<const Space> space;
  Formulas exact;
  size_t parts, quadrature_degree;
  WeakSystem system;
  std::unique_ptr<FastPath> fast_path;
  FastPath::Integrator integrals; // The energy and the mass.
  Balance energy{"energy", 0, Law::none}, mass{"mass", 0, Law::none};
  std::optional<Integrands> negative_mobility; // Until it has been seen.
  size_t linear_iterations = 0;
  std::optional<ImplicitStepper> stepper;
};

} // namespace

std::unique_ptr<AdvancingProblem> make_energy_problem(const EnergyModel &model,
                                                      const std::shared_ptr<const Space> &space,
                                                      const EquationData &data,
                                                      const SolverSettings &solver) {
  return std::make_unique<EnergyProblem>(model, space, data, solver);
}

} // namespace galerkit

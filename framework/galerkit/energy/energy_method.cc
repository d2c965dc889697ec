#include <galerkit/energy/energy_method.h>

#include <galerkit/assembly/element_field.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/energy/balances.h>
#include <galerkit/energy/laplacians.h>
#include <galerkit/energy/null_space.h>
#include <galerkit/energy/schemes.h>
#include <galerkit/energy/stage_equations.h>
#include <galerkit/fast/fast_paths.h>
#include <galerkit/galerkin/stationary.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit {
namespace {

// Where the rate of each field is among the unknowns. Other flows have none.
std::vector<size_t> rates_of_wave(const GradientFlow &flow) {
  const Names names = flow.unknowns();
  std::vector<size_t> all;
  for (size_t k = 0; flow.flow == Flow::wave && k < flow.fields.size(); ++k)
    all.push_back(index_in(names, rate_of(flow.fields[k].name)));
  return all;
}

class FlowOnMesh final : public MethodOnMesh {
public:
  FlowOnMesh(GradientFlow given, std::shared_ptr<const Space> on_space, const EquationData &of_run,
             size_t order, Question question)
      : flow(std::move(given)), space(std::move(on_space)), data(of_run), time_order(order),
        evolves(question == Question::evolution), parts(flow.is_complex() ? 2 : 1),
        quadrature_degree(scheme_quadrature_degree(flow, *space)),
        weak(flow.unknowns(), {space, flow.unknowns().size()}, quadrature_degree, 1),
        laplacians(flow, space) {
    weak.shown_fields = flow.components().size();
    set_boundary_values();
    weak.comes_from_energy = true;
    for (const auto &entry : flow.source)
      weak.user_formulas.push_back(entry.second);
    weak.user_formulas.emplace_back(flow.energy_density(), flow.energy.key);
    for (const auto &field : flow.fields)
      weak.user_formulas.push_back(field.mobility);
  }

  DiscreteSystem &system() override { return weak; }
  void complete(View values) override { laplacians.settle(values); }
  std::vector<size_t> hidden_states() override { return rates_of_wave(flow); }
  std::vector<Balance> balances() override { return totals->all; }

  Vector initial_values() override {
    std::vector<std::optional<Formula>> formulas(data.initial.begin(), data.initial.end());
    formulas.resize(weak.names.size());
    for (size_t k = 0; const size_t rate : rates_of_wave(flow))
      formulas[rate] = flow.initial_rate[k++];
    Dirichlet none(weak.layout); // A first guess need not meet the boundary values.
    return galerkit::initial_values(weak.layout, formulas, evolves ? weak.dirichlet : none,
                                    data.initial.size());
  }

  void begin(ConstView values, bool are_initial) override {
    Formulas given_sources;
    for (const auto &entry : flow.source)
      if (jet_variables(entry.second).empty())
        given_sources.push_back(entry.second);
    require_finite(*weak.quadrature, given_sources, data.first_step / 2); // No scheme takes them at t = 0.
    totals.emplace(flow, weak, quadrature_degree, values);
    if (evolves)
      totals->find_laws(flow, data.dirichlet);
    for (auto &field : flow.fields)
      flow.flow == Flow::dissipative ? bound_mobility(field, values, are_initial)
                                     : check_direction(field, values);
    add_equations(weak, flow, {is_midpoint() ? midpoint_stage(flow) : instant_stage(flow)});
    remove_null_spaces();
    weak.matrix_structure = matrix_structure();
    fast_path = fast_path_for(weak, values);
    totals->use(fast_path.get());
  }

  Stepping stepping(ConstView /*start*/, const SolverFactory &make_solver) override {
    Stepping how{.scheme = collocation_scheme(time_order),
                 .fast_path = fast_path.get(),
                 .may_ring = flow.flow == Flow::dissipative,
                 .reports_iterations = true};
    if (!is_midpoint())
      how.equations = stage_equations(weak, flow, time_order, quadrature_degree, make_solver);
    else if (fast_path && (how.equations = fast_path->equations()))
      solvers_used().fast_path = fast_path->name();
    else
      how.equations = std::make_unique<SchemeEquations>(weak, make_solver());
    how.measured = shown_parts();
    return how;
  }

  SteadyAids steady_aids(ConstView guess) override {
    SteadyAids aids = steady_aids_for(weak, guess);
    aids.measured = shown_parts();
    return aids;
  }

  void observe(const Vector &values, const double &time) override {
    solution = &values;
    now = &time;
  }

  Fields fields() override {
    Fields all;
    for (size_t k = 0; k < flow.fields.size(); ++k) {
      const auto own =
          std::span(data.exact).subspan(data.exact.empty() ? 0 : k * parts, data.exact.empty() ? 0 : parts);
      all.push_back(std::make_shared<ElementField>(flow.fields[k].name, space, *solution, k * parts,
                                                   Formulas(own.begin(), own.end()), parts));
    }
    return all;
  }

  Numbers numbers() override {
    for (auto &[key, negative] : watched_mobilities)
      if (negative && negative->integrals(weak.layout.split(*solution))[0] > 0) {
        warn("mobility", key + " falls below 0 in this run, and counts as 0 there");
        negative.reset();
      }
    return totals->numbers(*solution, *now);
  }

  std::vector<Mass> masses() override {
    std::vector<Mass> all;
    for (size_t k = 0; k < flow.fields.size(); ++k)
      all.push_back({k * parts, parts});
    return all;
  }

private:
  bool is_midpoint() const { return evolves && time_order == 2; }

  std::vector<Part> shown_parts() const {
    std::vector<Part> all;
    for (size_t k = 0; k < flow.fields.size(); ++k)
      all.push_back({k * parts * space->size(), parts * space->size()});
    return all;
  }

  void set_boundary_values() {
    weak.dirichlet = Dirichlet(weak.layout, data.first_step);
    weak.dirichlet.add(data.dirichlet);
    if (const auto rates = rates_of_wave(flow); !rates.empty())
      for (const auto &[field, where, value, is_slope] : boundary_values(*space->mesh, data.dirichlet))
        weak.dirichlet.add(
            std::vector<BoundaryValue>{{rates[field], where, {derivative(value, "t"), value.key}}});
  }

  Vector integrals(const Expressions &densities, ConstView values) const {
    Quadrature passing(space, quadrature_degree, 1, Quadrature::Use::once); // A fast path stores no geometry.
    return Integrands(passing, densities, weak.names).integrals(weak.layout.split(values));
  }

  void bound_mobility(GradientFlow::Field &field, ConstView initial, bool is_first_mesh) {
    // Of the integral of |m|. At this value of the integral of m, a tenth of it comes from where m < 0.
    constexpr double least_net_share = 0.8;
    constexpr double least_divisor = 1e-14; // Of the mean of |m|: near round-off, and yet not 0.
    const Formula m = field.mobility;
    const Vector sizes =
        m.constant() ? Vector{std::abs(m->value), m->value, 1} : integrals({abs(m), m, 1}, initial);
    if (!std::isfinite(sizes[0]))
      throw InputError(m.key,
                       "this is not finite on the initial values; keep Equation/Initial inside its range");
    // A dip below 0 is an overshoot of the discrete solution. More than that is a fault in the formula.
    if (is_first_mesh && (sizes[1] < least_net_share * sizes[0] || (field.order % 2 == 0 && sizes[0] == 0)))
      throw InputError(
          m.key, "a dissipative flow needs a positive mobility, and this one is not on the initial values");
    if (m.constant())
      return;
    watched_mobilities.emplace_back(
        m.key, std::make_unique<Integrands>(*weak.quadrature, Expressions{m < 0}, weak.names));
    // With odd s the mobility multiplies, so it may vanish. With even s it divides.
    field.mobility = {select(0 < m, m, field.order % 2 == 1 ? 0 : least_divisor * sizes[0] / sizes[2]),
                      m.key};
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

  void remove_null_spaces() {
    for (const auto &field : flow.fields)
      if (flow.flow == Flow::conservative && field.order % 2 == 0)
        remove_null_space(weak, std::ranges::find(weak.names, intermediate_of(field.name, field.order / 2)) -
                                    weak.names.begin());
  }

  MatrixStructure matrix_structure() const {
    const auto &first = flow.fields[0];
    if (!is_midpoint() || flow.fields.size() > 1 || flow.flow != Flow::dissipative ||
        flow.has_laplacian(first))
      return MatrixStructure::general;
    // Dirichlet values on u alone spoil the blocks of s = 1.
    return first.order == 0                             ? MatrixStructure::mass_and_stiffness
           : first.order == 1 && weak.dirichlet.empty() ? MatrixStructure::square_blocks
                                                        : MatrixStructure::general;
  }

  GradientFlow flow;
  std::shared_ptr<const Space> space;
  const EquationData &data;
  size_t time_order;
  bool evolves;
  size_t parts, quadrature_degree;
  WeakSystem weak;
  Laplacians laplacians;
  std::unique_ptr<FastPath> fast_path;
  std::optional<EnergyBalances> totals;
  std::vector<std::pair<std::string, std::unique_ptr<Integrands>>> watched_mobilities; // Until seen below 0.
  const Vector *solution = nullptr;
  const double *now = nullptr;
};

class EnergyMethod final : public DiscreteMethod {
public:
  EnergyMethod(GradientFlow given, const EnergySettings &chosen, std::shared_ptr<const Space> space,
               EquationData of_run, Question asked)
      : DiscreteMethod(space->mesh, chosen), flow(std::move(given)), data(std::move(of_run)),
        degree(space->degree), time_order(chosen.order), question(asked), first_space(std::move(space)) {}

  std::unique_ptr<MethodOnMesh> on_mesh() override {
    auto space = first_space ? std::exchange(first_space, nullptr)
                             : std::make_shared<Space>(mesh, Element::lagrange, degree);
    return std::make_unique<FlowOnMesh>(flow, std::move(space), data, time_order, question);
  }

private:
  GradientFlow flow;
  EquationData data;
  size_t degree, time_order;
  Question question;
  std::shared_ptr<const Space> first_space; // Until it is used.
};

} // namespace

std::unique_ptr<DiscreteMethod> energy_method(const GradientFlow &flow, const EnergySettings &settings,
                                              std::shared_ptr<const Space> space, const EquationData &data,
                                              Question question) {
  return std::make_unique<EnergyMethod>(flow, settings, std::move(space), data, question);
}

} // namespace galerkit

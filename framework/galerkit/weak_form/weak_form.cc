#include <galerkit/weak_form/weak_form.h>

#include <galerkit/assembly/implicit_stepper.h>
#include <galerkit/assembly/range_fault.h>
#include <galerkit/base/parallel.h>
#include <galerkit/weak_form/pointwise_form.h>

namespace galerkit {
namespace {

// What the stationary and the advancing problem share.
template <class Kind> class WeakFormProblem : public Kind {
public:
  WeakFormProblem(WeakForm &given, const std::shared_ptr<const Space> &space)
      : equation(given), names(given.setup().fields),
        quadrature(space, 3 * space->degree + 2, 2, Quadrature::Use::often) {
    for (auto &source : equation.data.source)
      if (source.depends_on("t"))
        source =
            continued_to_start(source, space->region(), quadrature.all_points(), equation.data.first_step);
    require_finite(quadrature, equation.data.source);
  }

  Fields fields() override { return solution->fields(equation.data.exact); }
  size_t unknowns() const override { return names.size() * quadrature.space->global_size; }
  Numbers numbers() override { return equation.numbers(*solution); }
  Numbers final_numbers(double /*time*/) override { return solution->derivative_errors(equation.data.exact); }

protected:
  Dirichlet boundary_values() const {
    Dirichlet dirichlet(quadrature.space, names.size(), equation.data.first_step);
    dirichlet.add(equation.data.dirichlet);
    return dirichlet;
  }

  std::unique_ptr<Equations> make_equations() {
    if (auto other = equation.other_equations(*quadrature.space))
      return other;
    At at(names, equation.data.source, quadrature.space->region());
    at.theta = equation.theta;
    require_source_in_use(at);
    auto form = std::make_unique<PointwiseForm>(
        quadrature, [this](const At &point) { return equation.residual(point); }, std::move(at));
    auto equations = std::make_unique<FormEquations>(quadrature, std::move(form), names.size(),
                                                     boundary_values(), direct_solver(*quadrature.space));
    equations->require_in_range = [this](ConstView values, double time) {
      Functions functions;
      for (size_t k = 0; k < names.size(); ++k)
        functions.push_back(quadrature.space->field(values, k));
      require_in_range(quadrature, equation.coefficients, names, functions, time);
    };
    return equations;
  }

  void require_source_in_use(At at) const {
    const Points &nodes = quadrature.space->nodes;
    at.dt = equation.data.first_step;
    for (size_t k = 0; k < names.size(); ++k) {
      const Formula &source = equation.data.source[k];
      const auto is_in_use = [&] { return source.constant() == 0.0 || at.has_used(source); };
      for (size_t node = 0; node < 3 * nodes.size() && !is_in_use(); ++node) {
        std::tie(at.x, at.y, at.t) =
            std::tuple(nodes.x[node / 3], nodes.y[node / 3], equation.end * to_real(node % 3) / 2);
        equation.residual(at);
      }
      if (!parallel::any(is_in_use()))
        throw InputError("Equation/Source", "this plugin never reads the source of " + names[k] +
                                                "; remove it, or have the residual use at.source(...)");
    }
  }

  WeakForm &equation;
  Names names;
  Quadrature quadrature;
  std::optional<Solution> solution;
};

class Stationary final : public WeakFormProblem<StationaryProblem> {
public:
  Stationary(WeakForm &given, const std::shared_ptr<const Space> &space)
      : WeakFormProblem(given, space), equations(make_equations()) {
    Dirichlet none(space, names.size());
    equation.data.initial.resize(names.size());
    values = initial_values(*space, equation.data.initial, none);
    equations->constrain(values, 0);
    solution.emplace(quadrature, names, values);
  }

  void solve() override {
    solve_stationary(*equations, equation.solver, values, names.size());
    equations->require_regular();
  }

private:
  std::unique_ptr<Equations> equations;
  Vector values;
};

class Advancing final : public WeakFormProblem<AdvancingProblem> {
public:
  Advancing(TimeDependentWeakForm &given, const std::shared_ptr<const Space> &space)
      : WeakFormProblem(given, space), plugin(given),
        stepper(make_equations(), given.solver, start(), parts()) {
    solution.emplace(quadrature, names, stepper.solution());
  }

  void advance(double time, double step) override {
    stepper.advance(time, step);
    solution->time = time + step;
  }

  void exchange(State &state) override {
    stepper.exchange(state);
    state("solution.time", solution->time);
    plugin.exchange(state);
  }

  size_t order() const override { return equation.theta == 0.5 ? 2 : 1; }
  bool may_ring() const override { return equation.theta < 1; }
  std::vector<Balance> balances() override { return plugin.balances(*solution); }

private:
  std::vector<Part> parts() const {
    std::vector<Part> all;
    for (size_t k = 0; k < names.size(); ++k)
      all.push_back({k * quadrature.space->size(), quadrature.space->size()});
    return all;
  }

  Vector start() const {
    Dirichlet dirichlet = boundary_values();
    return initial_values(*quadrature.space, equation.data.initial, dirichlet);
  }

  TimeDependentWeakForm &plugin;
  ImplicitStepper stepper;
};

} // namespace

Expressions WeakForm::strong_form(const Formulas & /*u*/) const {
  throw InputError("Equation/Source",
                   "this plugin defines no strong_form(), so it cannot derive a source; give a formula");
}

void WeakForm::declare_shared(Parameters &parameters, bool in_time) {
  const Setup chosen = setup();
  const bool in_plane = chosen.in_plane && chosen.element == Element::lagrange;
  mesh.declare(parameters, in_plane ? MeshSettings::Kind::line_or_plane : MeshSettings::Kind::line,
               chosen.element);
  std::erase_if(data.space_time, [&](const std::string &name) {
    return (name == "y" && !in_plane) || (name == "t" && !in_time);
  });
  if (in_time) {
    data.declare_initial(parameters, joined(Names(chosen.fields.size(), "cos(2*pi*x)"), "; "));
    parameters
        .add("Time/Theta", theta, real(0, 1),
             "The weight of the new time level: 0.5 is the trapezoidal rule, 1 is backward Euler.")
        .by_default("0.5");
  } else {
    parameters.add("Equation/Initial", data.initial, formulas(data.space_time),
                   "The first guess for Newton's method, 0 if not set.");
  }
  data.declare_exact(parameters);
  if (chosen.has_source)
    data.declare_source(parameters);
  if (chosen.has_boundary)
    data.declare_dirichlet(parameters);
  else
    parameters["Mesh/Periodic"].by_default("x");
  solver.declare(parameters);
  declare_equation(parameters);
}

std::shared_ptr<const Space> WeakForm::make_space(Parameters &parameters) {
  const Setup chosen = setup();
  data.complete(chosen.fields.size());
  prepare(parameters);
  data.manufacture([&](const Formulas &u) { return strong_form(u); });
  data.first_step = parameters.number("Time/Step");
  end = parameters.number("Time/End");
  coefficients = data.source;
  for (const auto &entry : parameters.all())
    if (!contains({"Equation/Initial", "Equation/Exact", "Boundary/Dirichlet"}, entry.key))
      coefficients.insert(coefficients.end(), entry.formulas.begin(), entry.formulas.end());
  auto space = mesh.make_space(parameters, chosen.fields.size());
  if (!chosen.has_boundary && !space->mesh->is_closed())
    throw InputError("Mesh/Periodic",
                     "this equation is posed on a periodic domain only; make every direction periodic");
  return space;
}

std::unique_ptr<StationaryProblem> StationaryWeakForm::make(Parameters &parameters) {
  return std::make_unique<Stationary>(*this, make_space(parameters));
}

std::unique_ptr<AdvancingProblem> TimeDependentWeakForm::make(Parameters &parameters) {
  if (theta < 0.5)
    warn("theta", "with Time/Theta below 0.5 the scheme is stable only for small steps, if at all");
  return std::make_unique<Advancing>(*this, make_space(parameters));
}

} // namespace galerkit

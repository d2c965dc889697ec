#include <galerkit/spectral/semi_implicit.h>

#include <galerkit/formula/calculus.h>

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace galerkit {
namespace {

class SemiImplicitProblem final : public AdvancingProblem {
public:
  SemiImplicitProblem(const SemiImplicitModel &given, SpectralSpace on_space, const EquationData &data,
                      bool uses_leapfrog)
      : model(given), space(std::move(on_space)), transform(space.degree), exact(data.exact),
        leapfrog(uses_leapfrog), flux({model.F}, {"u"}), potential({model.potential}, {"u"}) {
    const Vector initial = tabulate(data.initial[0], space.region, space.points_at(transform.rule.nodes));
    check_ends(data.initial[0], max_norm(initial));
    u = solved(0, space.tested(transform.to_series(initial)));
    update_views();
  }

  Fields fields() override { return {std::make_shared<SpectralField>("u", space, transform, series, exact)}; }
  size_t unknowns() const override { return space.size(); }

  void advance(double /*time*/, double step) override {
    Vector next = step != last_step ? starting_step(step) : leapfrog ? leapfrog_step(step) : bdf2_step(step);
    // Well short of overflow, so that the last good state can still be measured and drawn.
    constexpr double blown_up = 1e50;
    if (max_norm(next) > blown_up)
      throw ComputationError("the solution blew up");
    u_old = std::exchange(u, std::move(next));
    flux_old.swap(flux_now);
    mass_old.swap(mass_now);
    last_step = step;
    update_views();
  }

  void exchange(State &state) override {
    state("u", u);
    state("u.old", u_old);
    state("flux.old", flux_old);
    state("step", last_step);
    if (!state.restoring())
      return;
    update_views();
    mass_old = u_old.empty() ? Vector() : space.tested(space.series(u_old));
  }

  Numbers numbers() override {
    const double energy = integral(applied(potential, values)) + model.gradient_factor * slope_squared();
    return {
        {"energy", energy}, {"mass", integral(values)}, {"tail", warn_if_unresolved(series, "the solution")}};
  }

  std::vector<Balance> balances() override {
    Program size_of_potential({call("abs", model.potential)}, {"u"}),
        size_of_u({call("abs", variable("u"))}, {"u"});
    return {{"energy",
             integral(applied(size_of_potential, values)) + std::abs(model.gradient_factor) * slope_squared(),
             Balance::Law::none},
            {"mass", integral(applied(size_of_u, values)), Balance::Law::none}};
  }

private:
  // (u+ - u-)/2dt + L (u+ + u-)/2 = N(u), solved for u+ + u-.
  Vector leapfrog_step(double dt) {
    Vector next = solved(dt, sum({{2, mass_old}, {2 * dt, flux_now}}));
    add_scaled(next, -1, u_old);
    return next;
  }

  // (3 u+ - 4 u + u-)/2dt + L u+ = 2 N(u) - N(u-).
  Vector bdf2_step(double dt) {
    return solved(
        2 * dt / 3,
        sum({{4.0 / 3, mass_now}, {-1.0 / 3, mass_old}, {4 * dt / 3, flux_now}, {-2 * dt / 3, flux_old}}));
  }

  // Wherever the level before is missing or at another distance: Euler steps, extrapolated to order 2.
  Vector starting_step(double dt) {
    const Vector half = space.series(solved(dt / 2, sum({{1, mass_now}, {dt / 2, flux_now}})));
    const Vector twice =
        solved(dt / 2, sum({{1, space.tested(half)}, {dt / 2, tested_flux(transform.to_values(half))}}));
    return sum({{2, twice}, {-1, solved(dt, sum({{1, mass_now}, {dt, flux_now}}))}});
  }

  Vector sum(std::initializer_list<std::pair<double, ConstView>> terms) const {
    Vector result(space.size());
    for (const auto &[factor, term] : terms)
      add_scaled(result, factor, term);
    return result;
  }

  // (M + weight L)^-1 right_side
  Vector solved(double weight, Vector right_side) {
    if (weight != factored_weight) {
      factored_weight = not_a_number;
      factors = mass;
      factors.add(weight * model.c, leading);
      factors.factor();
      factored_weight = weight;
    }
    factors.solve(right_side);
    return right_side;
  }

  static Vector applied(Program &function, const Vector &arguments) {
    Vector results(arguments.size());
    function.run(results.size(), std::array{arguments.data()}, std::array{results.data()});
    return results;
  }

  Vector tested_flux(const Vector &nodal) {
    return space.tested(transform.to_series(applied(flux, nodal)), model.j);
  }
  double integral(const Vector &nodal) const { return dot(transform.rule.weights, nodal) / space.stretch(); }

  double slope_squared() const { return space.integral_of_square(space.series(u, 1)); }

  void update_views() {
    series = space.series(u);
    values = transform.to_values(series);
    flux_now = tested_flux(values);
    mass_now = space.tested(series);
  }

  void check_ends(const Formula &initial, double size) const {
    constexpr double negligible = 1e-4; // The tail of a pulse is never quite 0.
    for (const auto end : {SpectralSpace::End::left, SpectralSpace::End::right})
      for (size_t d = 0; d < space.conditions(end); ++d) {
        const double x = (end == SpectralSpace::End::left ? space.region.lower : space.region.upper)[0];
        const double value = Program({derivative(initial, "x", d)}, {"x"})({x});
        if (std::abs(value) > negligible * size * std::pow(space.stretch(), d))
          warn("initial", fmt::format("this method holds {} at 0 at x = {:.6g}, but Initial gives {:.3g} "
                                      "there; widen Mesh/Domain or change Initial",
                                      d == 0 ? "u" : "u_" + std::string(d, 'x'), x, value));
      }
  }

  SemiImplicitModel model;
  SpectralSpace space;
  LobattoTransform transform;
  Formulas exact;
  bool leapfrog;
  Program flux, potential;
  BandMatrix mass = space.matrix(0), leading = space.matrix(space.order), factors;
  double factored_weight = not_a_number, last_step = 0;
  Vector u, u_old, flux_old;
  Vector series, values, flux_now, mass_now, mass_old; // These follow from u and u_old.
};

} // namespace

void SemiImplicitPlugin::declare(Parameters &parameters) {
  mesh.declare(parameters);
  data.space_time = {"x", "t"};
  data.declare_initial(parameters, "sin(pi*x)^2");
  data.declare_exact(parameters);
  parameters
      .add("Time/Scheme", scheme, choice({"bdf2", "leapfrog"}),
           "Semi-implicit BDF2, or Crank-Nicolson leap-frog. Both are of order 2.")
      .by_default("bdf2");
  declare_model(parameters);
}

std::unique_ptr<AdvancingProblem> SemiImplicitPlugin::make(Parameters & /*parameters*/) {
  data.complete(1);
  const SemiImplicitModel chosen = model();
  // The extra condition of an odd order goes where it makes the linear part take energy out.
  const bool on_right = (chosen.c > 0) == (chosen.order % 4 == 3);
  return std::make_unique<SemiImplicitProblem>(
      chosen, mesh.make_space(chosen.order, on_right ? SpectralSpace::End::right : SpectralSpace::End::left),
      data, scheme == "leapfrog");
}

} // namespace galerkit

// u_t + epsilon u_xt + a(u)_x = 0 by least squares, after Carey, Jiang and Showalter,
// "A regularization-stabilization technique for nonlinear conservation equation computations".
#include <galerkit/weak_form/weak_form.h>

#include <fmt/format.h>

#include <algorithm>

namespace {

using namespace galerkit;

class ConservationLaw final : public TimeDependentWeakForm {
  Setup setup() const override { return {.in_plane = false, .has_source = false}; }

  void declare_equation(Parameters &parameters) override {
    parameters.add("Equation/Flux", a, formula({"u"}), "a(u) in u_t + epsilon u_xt + a(u)_x = 0.")
        .required("u^2/2");
    parameters
        .add("Equation/Regularization", epsilon, real(), "epsilon. It acts as a viscosity epsilon a'(u).")
        .by_default("0")
        .for_example("0.01");
    parameters["Equation/Initial"].for_example("1 + 0.5*sin(2*pi*x)");
    parameters["Mesh/Periodic"].for_example("x");
  }

  void prepare(Parameters & /*parameters*/) override {
    A = derivative(a, "u");
    speed = Program({A}, {"u"});
  }

  // Equation (8): the residual (5) against its own derivative by the new solution, with A frozen.
  Expression integrand(const Terms &terms) const override {
    const auto [u, v] = terms["u"];
    const Expression A_next = substitute(A, {{"u", u.next}});
    return (u.t + epsilon * u.xt + A * u.x) * (v + (epsilon + terms.dt * terms.theta * A_next) * v.x);
  }

  Numbers numbers(Solution &solution) override {
    const Space &space = solution.space();
    const Vector u = space.canvas_values(solution.nodal("u"));
    widen_range(u, solution.time == 0);
    warn_of_risks(u, space, solution.time);
    double variation = 0;
    for (size_t i = 1; i < u.size(); ++i)
      variation += std::abs(u[i] - u[i - 1]);
    const auto [least, most] = std::ranges::minmax(u);
    return {{"overshoot", std::max(0.0, most - highest)},
            {"undershoot", std::max(0.0, lowest - least)},
            {"total_variation", variation},
            {"mass", solution.integral("u")}};
  }

  std::vector<Balance> balances(Solution &solution) override {
    return {{"mass", solution.integral("abs(u)"), Balance::Law::none}};
  }

  void exchange(State &state) override {
    state("lowest", lowest);
    state("highest", highest);
  }

  bool has_data_on(const std::string &side) const {
    const BoundaryEntry *entry = data.entry_for(side);
    return entry != nullptr && entry->parts[0];
  }

  // The true solution stays within the range of its initial and boundary data.
  void widen_range(const Vector &u, bool at_start) {
    for (size_t i = 0; i < u.size(); ++i)
      if (at_start || (i == 0 && has_data_on("left")) || (i + 1 == u.size() && has_data_on("right"))) {
        lowest = std::min(lowest, u[i]);
        highest = std::max(highest, u[i]);
      }
  }

  void warn_of_risks(Vector u, const Space &space, double time) {
    for (double &value : u)
      value = std::clamp(value, lowest, highest);
    Vector speeds(u.size());
    speed.run(u.size(), std::array<const double *, 1>{u.data()}, std::array{speeds.data()});
    constexpr double at_rest = 1e-6; // The sign of so small a share of the speed means nothing.
    const double negligible = at_rest * max_norm(speeds);
    for (size_t i = 0; i < u.size(); ++i)
      if (epsilon * speeds[i] < -std::abs(epsilon) * negligible)
        warn("anti-diffusive",
             fmt::format("the regularization is anti-diffusive at x = {:.6g}, t = {:.6g}, where epsilon "
                         "a'(u) < 0; give it the sign of a'(u), or set it to 0",
                         space.canvas.points.x[i], time));
    for (const auto &[side, inward] : {std::pair("left", speeds.front()), {"right", -speeds.back()}})
      if (!space.mesh->periodic[0] && inward > negligible && !has_data_on(side))
        warn("inflow", fmt::format("the flow enters on the {} at t = {:.6g}, where no value is given; set "
                                   "Boundary/Dirichlet there",
                                   side, time));
  }

  Formula a;
  Expression A;
  Program speed;
  double epsilon = 0, lowest = infinity, highest = -infinity;
};

} // namespace

GALERKIT_PLUGIN(ConservationLaw, "u_t + epsilon u_xt + a(u)_x = 0 for any flux, by least squares")

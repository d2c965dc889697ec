#include <galerkit/branch/curve.h>

#include <galerkit/eigen/shifts.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

View unknowns_in(View x) { return x.first(x.size() - 1); }
ConstView unknowns_in(ConstView x) { return x.first(x.size() - 1); }
Instant at_rest(const Vector &x) {
  const ConstView z = unknowns_in(ConstView(x));
  return {0, z, {}, z, z};
}

class Corrector final : public NonlinearSystem {
public:
  Corrector(const Curve &of_curve, const Vector &plane) : curve(of_curve), row(plane) {}

  void linearize(ConstView x) override { jacobian.emplace(curve, Vector(x.begin(), x.end()), row); }

  // The guess lies in the plane, and no update leaves it.
  void correction(ConstView given, View update) override {
    Vector x(given.begin(), given.end());
    curve.go_to(x);
    curve.system.residual(at_rest(x), unknowns_in(update));
    update.back() = 0;
    jacobian.value().solve(update);
  }

private:
  const Curve &curve;
  const Vector &row;
  std::optional<Curve::Linearization> jacobian;
};

} // namespace

Vector between(const Vector &a, const Vector &b, double share) {
  Vector x = a;
  add_scaled(x, share, difference_of(b, a));
  return x;
}

Vector difference_of(const Vector &a, const Vector &b) {
  Vector change = a;
  add_scaled(change, -1, b);
  return change;
}

void Curve::go_to(Vector &x) const {
  set_constant(symbol, x.back());
  system.dirichlet.impose(unknowns_in(View(x)), 0);
}

Vector Curve::at_fixed_parameter() const {
  Vector row(system.layout.size() + 1);
  row.back() = 1;
  return row;
}

std::optional<Vector> Curve::point_near(Vector guess, const Vector &row) {
  constexpr size_t most_iterations = 15; // A guess that needs more may end on another branch.
  constexpr double slow_ratio = 0.2;
  SolverSettings own = settings.solver;
  own.max_iterations = std::min(own.max_iterations, most_iterations);
  std::vector<Part> parts = system.parts();
  parts.push_back({guess.size() - 1, 1});
  Corrector corrector(*this, row);
  try {
    go_to(guess);
    Newton(own, slow_ratio, parts).solve(corrector, guess);
    go_to(guess);
    return guess;
  } catch (const ComputationError &error) {
    failure = error.what();
  } catch (const InputError &error) { // A boundary value is not finite at this parameter.
    failure = error.key + ": " + error.what();
  }
  return {};
}

void Curve::fit_parameter(Vector &guess, const Vector &row) const {
  constexpr int steps = 2;
  Corrector corrector(*this, row);
  Vector update(guess.size());
  try {
    for (int step = 0; step < steps; ++step) {
      corrector.linearize(guess);
      corrector.correction(guess, update);
      guess.back() -= std::isfinite(update.back()) ? update.back() : 0;
    }
  } catch (const ComputationError &) { // point_near() meets the same, and keeps the cause.
  } catch (const InputError &) {
  }
}

void Curve::aim_forces_at(Vector x) const {
  go_to(x);
  for (size_t k = 0; k < held_axes.size(); ++k) {
    Vector column = slopes_along(held_axes[k], system.layout, unknowns_in(ConstView(x)));
    if (system.has_rates())
      system.mass_matrix(at_rest(x)).multiply(column);
    system.dirichlet.clear_fixed(column);
    phase_conditions()[k].border.column = {0, std::move(column)};
  }
}

// A given value that follows the parameter acts on the other rows through its column.
Curve::Linearization::Linearization(const Curve &of_curve, Vector x, Vector of_plane)
    : curve(of_curve), by_unknowns(curve.system.zero_matrix()), by_parameter(x.size() - 1),
      row(std::move(of_plane)) {
  DiscreteSystem &solved = curve.system;
  curve.go_to(x);
  by_unknowns = solved.jacobian(at_rest(x), {.of_u = 1});
  solved.derivative_by(curve.symbol, at_rest(x), by_parameter);
  Vector of_values = solved.dirichlet.derivative_by(curve.symbol, 0);
  by_unknowns.multiply(of_values);
  add_scaled(by_parameter, 1, of_values);
  solved.dirichlet.clear_fixed(by_parameter);
  by_unknowns.fix(solved.dirichlet);
}

void Curve::Linearization::multiply(View x) const {
  const double across = Metric::product(row, x);
  by_unknowns.multiply(unknowns_in(x));
  add_scaled(unknowns_in(x), x.back(), by_parameter);
  x.back() = across;
}

void Curve::Linearization::solve(View x) {
  const DiscreteSystem &solved = curve.system;
  if (!solver) {
    DenseMatrix corner(1);
    corner(0, 0) = row.back();
    BorderedSolver factored(factoring_solver(solved, curve.settings.linear_choice));
    factored.factor(by_unknowns, {{{0, by_parameter}, {0, Vector(row.begin(), row.end() - 1)}}}, corner);
    solver.emplace(std::move(factored));
  }
  solver->solve(unknowns_in(x), x.last(1));
  solved.dirichlet.clear_fixed(unknowns_in(x));
  solved.layout.distribute(unknowns_in(x));
}

bool Curve::Linearization::is_singular() {
  try {
    tangent();
  } catch (const SingularError &) {
    return true;
  }
  return RegularityTest(by_unknowns).finds_singular(*solver.value().inner);
}

Vector Curve::Linearization::tangent() {
  Vector along = curve.at_fixed_parameter();
  solve(along);
  return along;
}

} // namespace galerkit

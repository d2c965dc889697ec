#include <galerkit/galerkin/resonance.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Without a term like k^2 u v there is nothing that the leading terms could cancel against.
bool has_term_without_derivative(const WeakSystem &system) {
  for (const auto &integral : system.integrals)
    for (const auto &tested : system.names)
      if (std::ranges::any_of(derivative(integral.integrand, test_name(tested)).variables(),
                              [&](const std::string &name) { return contains(system.names, name); }))
        return true;
  return false;
}

// Those with a derivative of a test function.
Expression leading_terms(const WeakSystem &system) {
  std::map<std::string, Expression> no_values;
  for (const auto &name : system.names)
    no_values[test_name(name)] = 0;
  Expression sum = 0;
  for (const auto &[where, integrand] : system.integrals)
    sum += where.empty() ? substitute(integrand, no_values) : 0;
  return sum;
}

// The relative error in the eigenvalue of a mode. On elements of degree p, a wave of number k has
//
//   (p!/(2p)!)^2 (k h)^(2p) / (2p + 1),
//
// after Ainsworth, "Discrete dispersion relation for hp-version finite element approximation at high wave
// number". Round-off adds epsilon/(k h)^2.
double eigenvalue_error(const WeakSystem &system, size_t field, ConstView mode, size_t derivatives) {
  const Space &space = system.layout.space(field);
  const auto on_cells = [&](Expression density) {
    return Integrands(*system.quadrature, {density}, {"w"}, {system.layout.spaces[field]})
        .cell_integrals({mode});
  };
  const double p = to_real(space.degree + 1 - derivatives),
               factor = std::pow(std::tgamma(p + 1) / std::tgamma(2 * p + 1), 2) / (2 * p + 1);
  const FieldSymbol w("w");
  const Vector areas = on_cells(1);
  const double square = parallel::sum(sum_of(on_cells(w * w)));
  double error = 0, slopes = 0, phase = 0;
  for (size_t axis = 0; axis < space.dimension(); ++axis) {
    const Vector weights = on_cells(pow(axis == 0 ? w.x : w.y, 2)), widths = on_cells(cell_size(axis)),
                 plain_areas = on_cells(1 / measure_at(variable("x"), space.region().hoops));
    const double weight = parallel::sum(sum_of(weights)), k = std::sqrt(weight / square);
    for (size_t cell = 0; cell < areas.size(); ++cell) {
      const double h = space.mesh->is_box
                           ? widths[cell] / areas[cell]
                           : std::sqrt(plain_areas[cell] * (space.mesh->has_triangles ? 2 : 1));
      error += weights[cell] * factor * std::pow(k * h, 2 * p);
      phase += weights[cell] * std::pow(k * h / p, 2);
    }
    slopes += weight;
  }
  return parallel::sum(error) / slopes + machine_epsilon * slopes / parallel::sum(phase);
}

// The response of a field is also large beside a value that merely lies near 0. Only a mode that is close to
// singular is amplified once more.
double gain_of_response(DiscreteSystem &leading, SchemeEquations &equations, const Vector &solution,
                        const Vector &response, size_t field) {
  Vector again = response;
  leading.jacobian({0, solution, {}, solution, solution}, {.of_u = 1}).multiply(again);
  leading.dirichlet.clear_fixed(again);
  equations.solve_roughly(again);
  return parallel::max(max_norm(leading.layout.field(again, field))) /
         parallel::max(max_norm(leading.layout.field(ConstView(response), field)));
}

} // namespace

void warn_if_nearly_singular(WeakSystem &system, SchemeEquations &equations, const Vector &solution) {
  const FieldLayout &layout = system.layout;
  if (layout.space(0).region().is_space_time() || !has_term_without_derivative(system))
    return;
  const Expression leading = leading_terms(system);
  WeakSystem part(system.names, layout, system.quadrature);
  part.add_on_cells(leading);
  part.dirichlet = system.dirichlet;
  part.constrained_rows = system.constrained_rows.mapped([](Expression) { return 0; });
  std::vector<size_t> smooth = system.shown();
  std::erase_if(smooth, [&](size_t f) {
    return std::ranges::count(jet_variables(leading), test_name(system.names[f]), &JetVariable::function) ==
           0;
  });
  warn_of_large_response(system, part, equations, solution, smooth, highest_derivative(leading));
}

void warn_of_large_response(const WeakSystem &system, DiscreteSystem &leading, SchemeEquations &equations,
                            const Vector &solution, const std::vector<size_t> &fields, size_t derivatives) {
  // The gain is the solution's relative change over that of the leading terms. Times the error of the
  // eigenvalue, it estimates the solution's relative error.
  constexpr double least_gain = 30, much = 0.3, round_off = 1e-9;
  const FieldLayout &layout = system.layout;
  Vector response(layout.size()); // Of the solution, to a factor on the leading terms.
  leading.residual({0, solution, {}, solution, solution}, response);
  equations.solve_roughly(response);
  const double largest =
      parallel::max(max_norm(ConstView(solution).first(layout.offset(system.shown_fields))));
  for (const size_t f : fields) {
    const ConstView mode = layout.field(ConstView(response), f);
    const double size = parallel::max(max_norm(layout.field(ConstView(solution), f))),
                 gain = parallel::max(max_norm(mode)) / size;
    if (size > round_off * largest && gain > least_gain &&
        gain * eigenvalue_error(system, f, mode, derivatives) > much &&
        gain_of_response(leading, equations, solution, response, f) > least_gain)
      warn("nearly singular",
           fmt::format(
               "the problem is nearly singular, as at a resonance or a fold: {} changes {:.2g} times as much "
               "as its coefficients do, and so depends on the mesh. Refine the mesh to see whether it "
               "settles, or move away from the eigenvalue",
               system.names[f], gain));
  }
}

} // namespace galerkit

#include <galerkit/derivation/diagnosis.h>

#include <galerkit/adapt/roughness.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/coordinates.h>
#include <galerkit/galerkin/saw_tooth.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit {

Diagnosis::Diagnosis(const Equation &equation, const VariationalProblem &form, bool is_in_time,
                     const std::function<Expression(Expression)> &in_unknowns)
    : in_time(is_in_time), stabilization(equation.stabilization), dimension(equation.dimension()),
      fields(equation.names()), transports(transports_in(equation, in_time)) {
  const auto is_relation_of_first_order = [](Expression left) {
    return highest_derivative(left) == 1 && !holds_rate(left);
  };
  if (form.mesh->region.dimension == 1 && in_time &&
      std::ranges::any_of(equation.multiplied_out, is_relation_of_first_order))
    prone_to_saw_tooth = equation.fields;
  if (!equation.is_weak_form())
    well_posedness.emplace(equation, in_time, in_unknowns);
  for (const auto &value : form.boundary_values) {
    BoundaryPart &part =
        has_value.try_emplace(form.unknowns[value.field].name, value.where.size()).first->second;
    include(part, value.where);
  }
  for (const auto &field : fields)
    has_value.try_emplace(field, form.mesh->side_names.size());
  for (const auto &constraint : form.side_constraints)
    for (const size_t field : constraint.fields)
      if (const auto part = has_value.find(form.unknowns[field].name); part != has_value.end())
        include(part->second, constraint.where);
}

void Diagnosis::check_inflow(const Transport &transport, Solution &solution) const {
  const Mesh &mesh = *solution.space().mesh;
  const Expression outward = transport.velocity[0] * normal(0) + transport.velocity[1] * normal(1),
                   speed = abs(transport.velocity[0]) + abs(transport.velocity[1]);
  constexpr double grazing = 1e-2; // A flow with a smaller share across a side runs along it.
  for (size_t id = 0; id < mesh.first_inner_id; ++id) {
    BoundaryPart side(mesh.side_names.size());
    side[id] = !mesh.side_names[id].empty();
    const double in = solution.integral_on(side, max(-outward, 0)),
                 out = solution.integral_on(side, max(outward, 0)),
                 negligible = grazing * solution.integral_on(side, speed);
    if (in > negligible && !has_value.at(transport.field)[id])
      warn(
          "inflow " + transport.field,
          fmt::format("too few conditions: the flow carries {} in through {}, where {} gives no value for it",
                      transport.field, mesh.name_of_side(id), conditions_key));
    if (out > negligible && in <= negligible && has_value.at(transport.field)[id])
      warn("outflow " + transport.field,
           fmt::format("too many conditions: the flow carries {} out through {}, so a value there sends "
                       "wiggles back into the domain; remove it from {}",
                       transport.field, mesh.name_of_side(id), conditions_key));
  }
}

// Its least and its largest value.
Point Diagnosis::extremes(const Solution &solution, const std::string &field) {
  const auto [least, most] = min_and_max(solution.nodal(field));
  return {parallel::min(least), parallel::max(most)};
}

double Diagnosis::largest_value(const Solution &solution) const {
  double largest = 0;
  for (const auto &field : fields)
    largest = std::max(largest, max_norm(extremes(solution, field)));
  return largest;
}

// But for round-off, which convection may amplify, and which other fields and earlier values leave in it.
bool Diagnosis::is_constant(const Solution &solution, const std::string &field) const {
  constexpr double of_itself = 1e-6, of_others = 1e-11;
  const Point ends = extremes(solution, field);
  return ends[1] - ends[0] <=
         of_itself * max_norm(ends) + of_others * std::max(largest_at_start, largest_value(solution));
}

void Diagnosis::review_start(Solution &solution) {
  largest_at_start = largest_value(solution);
  if (well_posedness)
    well_posedness->require(solution);
  for (const auto &transport : transports)
    if (in_time && transport.is_alone)
      check_inflow(transport, solution);
}

Numbers Diagnosis::numbers(Solution &solution) {
  if (well_posedness)
    well_posedness->warn_if_lost(solution);
  return {};
}

// A large cell Peclet number does no harm to a smooth solution,
// so the gradient must be seen to jump there too.
void Diagnosis::review_end(Solution &solution) {
  constexpr double visible_roughness = 0.04; // A saw-tooth has nearly 1. It is a square, so this is a fifth.
  warn_of_saw_tooth(
      prone_to_saw_tooth, solution,
      "The weak form of equations of first order does not damp that; set Equation/Method = collocation");
  for (const auto &[field, velocity, diffusion, is_alone] : transports) {
    if (stabilization == Stabilization::shocks || is_constant(solution, field))
      continue;
    const Space &space = solution.space(field);
    const Vector sizes = solution.cell_integrals(1),
                 carried = solution.cell_integrals(sqrt(pow(velocity[0], 2) + pow(velocity[1], 2))),
                 diffused = solution.cell_integrals(diffusion),
                 areas = solution.cell_integrals(1 / measure_at(variable("x"), space.region().hoops));
    const bool is_space_time = space.region().is_space_time();
    const Vector widths = is_space_time ? solution.cell_integrals(cell_size(0)) : Vector();
    const Vector roughness = gradient_roughness(solution.shared_space(field), solution.nodal(field));
    double rough = 0, peclet = 0;
    for (size_t cell = 0; cell < sizes.size(); ++cell)
      if (const double width =
              is_space_time ? widths[cell] / sizes[cell] : std::pow(areas[cell], 1 / to_real(dimension)),
          own = carried[cell] * width / to_real(2 * space.degree) / diffused[cell];
          own > 1) {
        rough += roughness[cell];
        peclet = std::max(peclet, own);
      }
    if (peclet = parallel::max(peclet); parallel::sum(rough) > visible_roughness)
      warn("convection " + field,
           fmt::format("the mesh does not resolve the convection of {}: {}{}", field,
                       std::isinf(peclet) ? "there is no diffusion"
                                          : fmt::format("the cell Peclet number reaches {:.3g}", peclet),
                       stabilization == Stabilization::streamline
                           ? ". Values beside a layer may over- or undershoot; Equation/Stabilization = "
                             "shocks bounds them"
                       : is_space_time
                           ? ", and the solution wiggles. Refine or grade the mesh, or add diffusion"
                           : ", and the solution wiggles. Refine or grade the mesh, or set "
                             "Equation/Stabilization to streamline or shocks"));
  }
}

} // namespace galerkit

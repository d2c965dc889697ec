#include "diagnosis.h"

#include <galerkit/assembly/roughness.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit::pde {
namespace {

// Whether the solution at one time gives its value.
bool is_known(Expression f) {
  return std::ranges::all_of(jet_variables(f),
                             [](const JetVariable &jet) { return jet.t == 0 && jet.order_in_space() <= 1; });
}

// A field that an equation defines outright, as mu = f(u) - laplace(u), is put into the others.
Expressions with_definitions_inserted(Expressions equations, const Names &fields) {
  for (const auto &field : fields)
    for (auto &definition : equations) {
      const auto jets = jet_variables(definition);
      const auto factor = derivative(definition, field).constant();
      const bool has_own_rate = std::ranges::any_of(
          equations, [&](Expression f) { return f.depends_on(FieldSymbol(field).t->name); });
      if (has_own_rate || std::ranges::count(jets, field, &JetVariable::function) != 1 || !factor ||
          *factor == 0 || std::ranges::any_of(jets, [](const JetVariable &jet) { return jet.t > 0; }))
        continue;
      const Expression value = -substitute(std::exchange(definition, 0), {{field, 0}}) / *factor;
      for (auto &other : equations)
        other = with_functions(other, {{field, value}});
      break;
    }
  return equations;
}

bool has_rate_of(Expression equation, const std::string &field) {
  return std::ranges::any_of(jet_variables(equation),
                             [&](const JetVariable &jet) { return jet.function == field && jet.t > 0; });
}

} // namespace

Diagnosis::Diagnosis(const RealSystem &system, const Formulation &form, bool is_in_time)
    : in_time(is_in_time), dimension(system.evaluate.dimension), fields(system.names()) {
  Expressions strong;
  for (const auto &equation : system.equations)
    strong.push_back(expanded(equation));
  const Expressions reduced = with_definitions_inserted(strong, system.names());
  for (size_t k = 0; k < strong.size(); ++k)
    for (size_t f = 0; f < system.fields.size(); ++f) {
      const std::string &name = system.fields[f].name;
      const auto is_pair = [&](size_t first) {
        return first + 1 < strong.size() && system.fields[first].typed == system.fields[first + 1].typed;
      };
      if (in_time ? has_rate_of(strong[k], name) && !is_pair(f) && (f == 0 || !is_pair(f - 1)) : k == f) {
        find_leading_terms(reduced[k], 0, {name});
        find_transport(strong[k], name, form);
      } else if (in_time && k == f && is_pair(f)) {
        find_leading_terms(reduced[k], reduced[k + 1], {name, system.fields[f + 1].name});
      }
    }
}

// With u = exp(lambda t + i k x), m u_t + a u_x...x gives lambda = -(a/m) (i k)^order, and u_tt gives that
// for lambda^2.
void Diagnosis::find_leading_terms(Expression real, Expression imaginary, const Names &parts) {
  const auto jets = jet_variables(real + imaginary);
  const auto factor = [&](const JetVariable &jet) {
    return Complex{derivative(real, jet.name()), derivative(imaginary, jet.name())};
  };
  const auto is_present = [&](const JetVariable &jet) {
    return !is_zero(factor(jet).real) || !is_zero(factor(jet).imaginary);
  };
  if (!in_time) {
    const FieldSymbol u(parts[0]);
    if (const Expression product = derivative(real, u.xx->name) * derivative(real, u.yy->name) -
                                   pow(derivative(real, u.xy->name) / 2, 2);
        highest_derivative(real) == 2 && is_known(product))
      leading.push_back({printed(u.xx) + " against " + printed(u.yy), product});
    return;
  }
  for (size_t axis = 0; axis < dimension; ++axis) {
    std::optional<JetVariable> mass, top;
    size_t of_others = 0;
    for (const auto &jet : jets) {
      if (!contains(parts, jet.function))
        of_others = std::max(of_others, jet.order_in_space());
      if (jet.function != parts[0] || (axis == 0 ? jet.y : jet.x) > 0 || jet.order_in_space() % 2 == 1 ||
          !is_present(jet))
        continue;
      if (jet.t > 0 &&
          (!mass || std::pair(jet.t, jet.order_in_space()) > std::pair(mass->t, mass->order_in_space())))
        mass = jet;
      if (jet.t == 0 && (!top || jet.order_in_space() > top->order_in_space()))
        top = jet;
    }
    if (!mass || !top || top->order_in_space() <= mass->order_in_space() || of_others > top->order_in_space())
      continue;
    const Complex m = factor(*mass), ratio = factor(*top) * Complex{m.real, -m.imaginary};
    const double sign = (top->order_in_space() + mass->order_in_space()) % 4 == 0 ? 1 : -1;
    if (is_known(ratio.real))
      leading.push_back({printed(top->expression()), sign * ratio.real});
  }
}

void Diagnosis::find_transport(Expression equation, const std::string &field, const Formulation &form) {
  const FieldSymbol u(field);
  const Expression mass = in_time ? sign(derivative(equation, u.t->name)) : 1;
  Transport transport{field,
                      {mass * derivative(equation, u.x->name), mass * derivative(equation, u.y->name)},
                      max(abs(derivative(equation, u.xx->name)), abs(derivative(equation, u.yy->name))),
                      true,
                      BoundaryPart(form.mesh->side_names.size())};
  for (const auto &jet : jet_variables(equation))
    transport.is_alone = transport.is_alone && jet.t < 2 &&
                         (jet.order_in_space() == 0 || jet.expression() == u.x || jet.expression() == u.y);
  for (const auto &value : form.boundary_values)
    for (size_t id = 0; id < value.where.size(); ++id)
      transport.has_value[id] =
          transport.has_value[id] || (value.where[id] && form.unknowns[value.field].name == field);
  const auto &[b_x, b_y] = transport.velocity;
  if (highest_derivative(equation) <= 2 && !is_zero(b_x * b_x + b_y * b_y) &&
      is_known(b_x + b_y + transport.diffusion))
    transports.push_back(transport);
}

// A coefficient such as u may dip below 0 by a little where the discrete solution undershoots.
const Diagnosis::Leading *Diagnosis::ill_posed_term(Solution &solution, bool only_varying) const {
  for (const auto &each : leading)
    if ((!only_varying || each.damping.depends_on("t") || !jet_variables(each.damping).empty()) &&
        solution.integral(max(-each.damping, 0) -
                          (jet_variables(each.damping).empty() ? 1e-9 : 1e-2) * abs(each.damping)) > 0)
      return &each;
  return nullptr;
}

void Diagnosis::check_inflow(const Transport &transport, Solution &solution) const {
  const Mesh &mesh = *solution.space().mesh;
  if (!in_time) {
    if (dimension == 1 && std::ranges::count(transport.has_value, true) == 2 &&
        transport.velocity[0].constant())
      throw InputError(conditions_key, "too many conditions: an equation of first order takes a value of " +
                                           transport.field + " at one end only");
    return;
  }
  const Expression outward = transport.velocity[0] * normal(0) + transport.velocity[1] * normal(1),
                   speed = abs(transport.velocity[0]) + abs(transport.velocity[1]);
  for (size_t id = 0; id < mesh.first_inner_id; ++id) {
    BoundaryPart side(mesh.side_names.size());
    side[id] = !mesh.side_names[id].empty();
    const double in = solution.integral_on(side, max(-outward, 0)),
                 out = solution.integral_on(side, max(outward, 0)),
                 negligible = 1e-2 * solution.integral_on(side, speed);
    if (in > negligible && !transport.has_value[id])
      warn(
          "inflow " + transport.field,
          fmt::format("too few conditions: the flow carries {} in through {}, where {} gives no value for it",
                      transport.field, mesh.name_of_side(id), conditions_key));
    if (out > negligible && in <= negligible && transport.has_value[id])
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

void Diagnosis::at_start(Solution &solution) {
  largest_at_start = largest_value(solution);
  if (const Leading *wrong = ill_posed_term(solution, false))
    throw InputError(
        equations_key,
        in_time
            ? fmt::format(
                  "the problem is ill-posed: the term in {} has the sign that makes the shortest waves grow "
                  "fastest. "
                  "Check the signs; for an equation that runs backward in part of the domain, use the plugin "
                  "forward_backward_heat",
                  wrong->term)
            : fmt::format("the problem is ill-posed as a boundary value problem: {} make it a wave equation. "
                          "Check the "
                          "signs, or write one of the axes as t",
                          wrong->term));
  for (const auto &transport : transports)
    if (transport.is_alone)
      check_inflow(transport, solution);
}

void Diagnosis::after_step(Solution &solution) const {
  if (const Leading *wrong = ill_posed_term(solution, true))
    warn("ill-posed", fmt::format("the problem has become ill-posed{}: the term in {} has the wrong sign in "
                                  "part of the domain, and the "
                                  "results there depend on the mesh",
                                  in_time ? fmt::format(" at t = {:.6g}", solution.time) : "", wrong->term));
}

// A large cell Peclet number does no harm to a smooth solution, so the gradient must be seen to jump there
// too.
void Diagnosis::at_end(Solution &solution) const {
  for (const auto &[field, velocity, diffusion, is_alone, has_value] : transports) {
    if (is_constant(solution, field))
      continue;
    const Space &space = solution.space(field);
    const Vector sizes = solution.cell_integrals(1),
                 carried = solution.cell_integrals(sqrt(pow(velocity[0], 2) + pow(velocity[1], 2))),
                 diffused = solution.cell_integrals(diffusion);
    const Vector roughness = gradient_roughness(solution.shared_space(field), solution.nodal(field));
    double rough = 0, peclet = 0;
    for (size_t cell = 0; cell < sizes.size(); ++cell)
      if (const double own = carried[cell] * std::pow(sizes[cell], 1 / to_real(dimension)) /
                             to_real(2 * space.degree) / diffused[cell];
          own > 1) {
        rough += roughness[cell];
        peclet = std::max(peclet, own);
      }
    if (peclet = parallel::max(peclet); parallel::sum(rough) > 0.04)
      warn("convection " + field,
           fmt::format("the mesh does not resolve the convection of {}: {}, and the solution wiggles. Refine "
                       "or grade the mesh, or add diffusion",
                       field,
                       std::isinf(peclet) ? "there is no diffusion"
                                          : fmt::format("the cell Peclet number reaches {:.3g}", peclet)));
  }
}

} // namespace galerkit::pde

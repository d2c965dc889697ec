#include <galerkit/space_time/typed_form.h>

#include <galerkit/base/limits.h>
#include <galerkit/base/parallel.h>
#include <galerkit/derivation/hidden_fields.h>
#include <galerkit/formula/printer.h>
#include <galerkit/space_time/corners.h>
#include <galerkit/space_time/data_in_time.h>
#include <galerkit/space_time/directions.h>
#include <galerkit/space_time/periodic_masses.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Multiples of the step, and then the end.
Vector levels_of_time(const Parameters &parameters, bool is_periodic) {
  constexpr double round_off = 1e-9;
  const double end = parameters.duration(), step = parameters.number("Time/Step"),
               cells = std::ceil(end / step * (1 - round_off));
  if (cells > limits::unknowns_per_rank || (is_periodic && cells < 2))
    throw InputError("Time/Step",
                     cells < 2 ? "a period needs at least 2 cells; use a smaller step"
                               : "this gives more cells than there may be unknowns; use a larger step");
  Vector levels(static_cast<size_t>(cells) + 1, end);
  const bool divides = std::abs(cells * step - end) <= round_off * end;
  for (size_t k = 0; k + 1 < levels.size(); ++k)
    levels[k] = divides ? end * to_real(k) / cells : to_real(k) * step;
  return levels;
}

void require_covered(const Equation &equation, const std::vector<size_t> &degrees, bool is_periodic) {
  if (std::ranges::count(degrees, degrees[0]) < std::ssize(degrees))
    throw InputError("Mesh/Degree", "space_time takes one degree for all fields");
  for (const auto &field : equation.fields) {
    if (field.has_zero_mean)
      throw InputError("Equation/Zero mean",
                       "space_time cannot hold a mean at each time; fix the field by a value "
                       "on a wall. A conserved mass is that of Initial");
    if (is_periodic && field.at_end)
      throw InputError(final_key,
                       "a periodic solution takes no data at the end; remove this key or Time/Periodic");
    for (const auto &data : {field.initial, field.at_end})
      if (data && (holds_rate(*data) || highest_derivative(*data) > 1 ||
                   (is_periodic && !jet_variables(*data).empty())))
        throw InputError(data->key, is_periodic
                                        ? "with Time/Periodic this is a first guess, and may hold no field"
                                        : "this may hold the fields and their first derivatives in x; add "
                                          "a field for any other derivative");
  }
  for (const Expression stored :
       equation.is_weak_form() ? Expressions{equation.stored_weak_form} : equation.stored)
    if (may_jump(stored, [](const std::string &name) { return name == "t"; }))
      throw InputError(equation.is_weak_form() ? weak_form_key : equations_key,
                       "space_time cannot take dt(...) of what jumps in time; smooth the jump, as with tanh");
}

// The line is not distributed, so each rank derives the weak form for itself.
DerivedProblem derived_on_line(const Equation &forward, const GalerkinSettings &settings,
                               Parameters &parameters) {
  const parallel::Alone alone;
  try {
    return derive_galerkin(forward, settings, parameters, Question::evolution);
  } catch (const InputError &error) {
    if (!contains({equations_key, conditions_key}, error.key))
      throw;
    throw InputError(error.key,
                     std::string("space_time has Galerkin's rules in x, and for those ") + error.what());
  }
}

// A hidden field runs as the field does that it is a derivative of, and has that derivative of its data.
SpaceTimeForm::Flow flow_of(Expression typed, const Equation &equation,
                            const std::vector<Direction> &directions) {
  const JetVariable jet = jet_variables(typed)[0];
  const size_t owner = index_in(equation.names(), jet.function);
  const Equation::Field &field = equation.fields[owner];
  SpaceTimeForm::Flow flow{directions[owner].sense};
  if (flow.sense.constant() != 0.0)
    flow.data = {jet.t == 0 ? field.initial : field.initial_rate, field.at_end};
  for (auto &data : flow.data)
    if (data)
      data = Formula(with_functions(JetVariable{jet.function, jet.x}.expression(), {{jet.function, *data}}),
                     data->key);
  return flow;
}

// The fast path wants the factor of the rate to have the sign of the direction.
void negate(VariationalProblem &weak) {
  weak.integrand = -weak.integrand;
  weak.stored = -weak.stored;
  for (auto &term : weak.boundary_integrals)
    term.integrand = -term.integrand;
}

void move_to(const std::shared_ptr<Mesh> &rectangle, VariationalProblem &weak) {
  weak.mesh = rectangle;
  for (auto &term : weak.boundary_integrals)
    term.where.resize(rectangle->side_names.size());
  for (auto &given : weak.boundary_values)
    given.where.resize(rectangle->side_names.size());
}

VariationalProblem::Integral placed_integral(const RealIntegral &given, Expression density,
                                             const Mesh &line) {
  NamedSides sides = line.named_sides();
  sides.by_id.insert(sides.by_id.end(), {{"start"}, {"end"}});
  const BoundaryPart where = given.sides.empty() ? BoundaryPart() : sides.united(given.sides, integrals_key);
  if (highest_derivative(density) > 2)
    throw InputError(integrals_key, given.name + " has more than two derivatives; add a field for one");
  if (needs_normal(density) && (where[ends_of_time[0]] || where[ends_of_time[1]]))
    throw InputError(integrals_key, "the normal and u_n have a meaning only on a wall; write u_x or u_t");
  return {given.name, where, density};
}

std::string described_flows(const SpaceTimeForm &form, const Equation &equation) {
  const auto &[x, t] = form.weak.mesh->lines;
  std::string text = "In time:\n";
  for (size_t k = 0; k < equation.fields.size(); ++k) {
    const auto &[sense, data] = form.flows[k];
    if (sense.constant() == 0.0)
      continue;
    Names parts;
    for (size_t end = 0; end < 2 && !form.weak.mesh->periodic[1]; ++end)
      if (data[end])
        parts.push_back(
            fmt::format("{} = {} at t = {:.6g}{}", equation.fields[k].name, printed(*data[end]),
                        end == 0 ? t.front() : t.back(),
                        sense.constant() ? "" : " where " + printed(sense) + (end == 0 ? " > 0" : " < 0")));
    text += "  " + (parts.empty() ? equation.fields[k].name + " takes no data" : joined(parts, ",  ")) + "\n";
  }
  return text + fmt::format("Cells: {} in x and {} in t\n", x.size() - 1, t.size() - 1);
}

} // namespace

TypedSpaceTime::TypedSpaceTime(const Equation &equation, const GalerkinSettings &settings,
                               const SpaceTimeSettings &own_settings, Parameters &parameters) {
  const bool is_periodic = own_settings.is_periodic;
  require_covered(equation, settings.mesh.degrees(equation.typed_fields), is_periodic);
  const Vector levels = levels_of_time(parameters, is_periodic);
  const double end = levels.back();
  MeshSettings mesh = settings.mesh.over_time(levels, is_periodic);
  const auto directions = directions_of(equation, mesh.region(), is_periodic);
  forward = turned_forward(equation, directions, end);

  DerivedProblem derived = derived_on_line(*forward, settings, parameters);
  derived.require_regular_and_warn();
  assumptions = derived.assumptions;
  in_unknowns = [hidden = derived.in_unknowns](Expression f) { return on_the_rectangle(hidden(f)); };
  form.weak = std::move(derived.problem);
  VariationalProblem &weak = form.weak;
  const std::shared_ptr<Mesh> line = weak.mesh;
  if (directions.size() == 1 && directions[0].is_negated)
    negate(weak);

  const Unfolding unfolding = unfolding_of(*forward, line->periodic);
  for (const auto &unknown : weak.unknowns) {
    if (unknown.starts_weakly)
      throw InputError(initial_key,
                       fmt::format("space_time needs {} at the start, which a kink or a table does "
                                   "not have; smooth the data",
                                   unknown.name));
    auto &flow = form.flows.emplace_back(
        flow_of(unfolding.in_typed_terms(variable(unknown.name)), equation, directions));
    flow.sense = derived.in_unknowns(flow.sense);
    form.start_of_period.push_back(flow.data[0]);
    form.is_nonlinear = form.is_nonlinear || !jet_variables(flow.sense).empty() ||
                        !std::ranges::all_of(flow.data, [](const auto &data) {
                          return !data || is_affine_in_functions(*data);
                        });
  }
  form.is_nonlinear = form.is_nonlinear || !is_affine_in_functions(weak.integrand + weak.stored) ||
                      !std::ranges::all_of(weak.boundary_integrals, is_affine_in_functions,
                                           &VariationalProblem::BoundaryIntegral::integrand);

  if (own_settings.grades_corners.value_or(grades_corners_by_default(parameters)))
    mesh.adjust_box = [&, guess = first_guess(equation, end)](Box &box) {
      std::vector<CornerFactors> factors;
      for (const auto &direction : directions) {
        const Expression sigma = with_functions(direction.sense, guess),
                         kappa = with_functions(direction.diffusion, guess);
        factors.push_back({{sigma, sigma}, {kappa, kappa}});
      }
      grade_corners(factors, box);
    };
  move_to(mesh.make_mesh(parameters, weak.unknowns.size()), weak);
  for (const auto &integral : equation.integrals)
    weak.integrals.push_back(placed_integral(integral, in_unknowns(integral.density), *line));
  weak.add_derived(equation.derived, in_unknowns);
  weak.description += described_flows(form, equation);

  if (is_periodic) {
    warn_of_other_period(weak);
    take_masses_from_initial();
  }
}

void TypedSpaceTime::take_masses_from_initial() {
  const auto coarsest = upwind_system(form, std::make_shared<Space>(form.weak.mesh, Element::lagrange, 1));
  for (const auto &field : fields_with_mass(form, *coarsest)) {
    if (!form.start_of_period[index_in(form.weak.names(), field)])
      throw InputError(initial_key,
                       fmt::format("the equation conserves the integral of {0}, so each value of "
                                   "that has a periodic state; give {0} here, and the state has its "
                                   "integral at t = 0",
                                   field));
    assumptions.push_back(fmt::format("The conserved integral of {} is that of Initial.", field));
  }
}

} // namespace galerkit

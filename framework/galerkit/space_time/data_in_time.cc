#include <galerkit/space_time/data_in_time.h>

#include <galerkit/base/parallel.h>
#include <galerkit/equation/typed_equation.h>
#include <galerkit/formula/functions.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// One shown field at one end of time.
struct Entrance {
  std::string field, key;
  size_t end;
  double time;
  SpaceTimeForm::Flow flow;
  Point stretch{infinity, -infinity}; // From the first to the last node at which information enters.

  bool is_open() const { return stretch[0] <= stretch[1]; }
};

BoundaryPart side_at(const Mesh &mesh, size_t end) {
  BoundaryPart side(mesh.side_names.size());
  side[ends_of_time[end]] = true;
  return side;
}

// A sense that follows the solution changes sign where that undershoots, which is no turn of the flow.
std::vector<Entrance> entrances(const SpaceTimeForm &form, const WeakSystem &system, ConstView values,
                                Flows which) {
  constexpr double undershoot = 1e-2, round_off = 1e-12; // As shares of its largest value.
  const Space &space = system.layout.space(0);
  std::vector<Entrance> all;
  for (const auto &shown : form.weak.shown) {
    const SpaceTimeForm::Flow &flow = form.flows[shown.first];
    const bool follows = !jet_variables(flow.sense).empty();
    if (space.mesh->periodic[1] || flow.sense.constant() == 0.0 ||
        follows != (which == Flows::following_solution))
      continue;
    const Vector sense =
        at_nodes(on_the_rectangle(select(isfinite(flow.sense), flow.sense, 0)), system, values);
    const double least = (follows ? undershoot : round_off) * parallel::max(max_norm(sense));
    for (const size_t end : {0, 1}) {
      Entrance &found =
          all.emplace_back(Entrance{shown.name, end == 0 ? initial_key : final_key, end,
                                    end == 0 ? space.region().lower[1] : space.region().upper[1], flow});
      for (const Index node : space.nodes_on(side_at(*space.mesh, end)))
        if (const double x = space.nodes.x[node]; inward(end) * sense[node] > (flow.data[end] ? 0 : least))
          found.stretch = {std::min(found.stretch[0], x), std::max(found.stretch[1], x)};
      found.stretch = {parallel::min(found.stretch[0]), parallel::max(found.stretch[1])};
    }
  }
  return all;
}

// Nodes in a layer lie so near a turn that their digits would only confuse.
double rounded(double x, const Region &region) {
  const double last_digit = std::pow(10, std::floor(std::log10(region.length(0))) - 3);
  return std::round(x / last_digit) * last_digit + 0.0;
}

bool oscillates_in_time(Expression f) {
  return std::ranges::any_of(in_order({f}), [](Expression part) {
    return part->operation == Operation::call && contains({"sin", "cos"}, part->function->name) &&
           part.depends_on("t");
  });
}

// A pulse, or a formula with a jump, is plainly meant to be repeated.
bool has_other_period(Expression formula, const Region &region) {
  constexpr size_t samples = 64;
  constexpr double visible = 1e-3; // Of its range. A period typed with four digits leaves less.
  if (!formula.depends_on("t") || may_jump(formula, [](const std::string &name) { return name == "t"; }))
    return false;
  Tabulator f(at_generic_values(formula, [](const std::string &name) { return name != "x" && name != "t"; }),
              region);
  for (const double across : {0.13, 0.41, 0.78}) {
    Points two_periods;
    for (size_t k = 0; k < 2 * samples; ++k)
      two_periods.add({region.lower[0] + across * region.length(0), region.length(1) * to_real(k) / samples});
    const Vector values = f.unchecked(two_periods, 0);
    const auto [least, most] = min_and_max(ConstView(values).first(samples));
    for (size_t k = 0; k < (oscillates_in_time(formula) ? samples : 1); ++k)
      if (std::abs(values[k + samples] - values[k]) >
          visible * (most - least) + std::sqrt(machine_epsilon) * std::abs(most))
        return true;
  }
  return false;
}

} // namespace

void require_data_where_entering(const SpaceTimeForm &form, const WeakSystem &system, ConstView values,
                                 Flows which) {
  const Region &region = form.weak.mesh->region;
  for (const auto &entrance : entrances(form, system, values, which)) {
    if (entrance.is_open() && !entrance.flow.data[entrance.end])
      throw InputError(
          entrance.key,
          fmt::format(
              "{0} has no data at t = {1:.6g}, but information enters there for x from {2:.4g} to {3:.4g}, "
              "where the equation runs {4}; set this key for {0}, or check the signs",
              entrance.field, entrance.time, rounded(entrance.stretch[0], region),
              rounded(entrance.stretch[1], region), entrance.end == 0 ? "forward" : "backward"));
  }
}

void require_finite_inflow(const SpaceTimeForm &form, const WeakSystem &system) {
  for (size_t k = 0; k < form.flows.size(); ++k)
    for (const size_t end : {0, 1}) {
      const auto &g = form.flows[k].data[end];
      const Expression sense =
                           with_functions(form.flows[k].sense, {{system.names[k], g.value_or(Formula())}}),
                       used = select(0 < inward(end) * sense, g.value_or(Formula()), 0);
      if (g && jet_variables(used).empty())
        for (const auto &points : system.quadratures_for({side_at(*form.weak.mesh, end), used}))
          require_finite(*points, {{used, g->key}});
    }
}

void report_unused_data(const SpaceTimeForm &form, const WeakSystem &system, ConstView values, Flows which) {
  for (const auto &entrance : entrances(form, system, values, which)) {
    if (entrance.is_open() || !entrance.flow.data[entrance.end])
      continue;
    const std::string cause =
        fmt::format("gives {0} at t = {1:.6g}, but information leaves there for all x, so "
                    "that has no effect; write free for {0}, or check the signs",
                    entrance.field, entrance.time);
    if (entrance.flow.sense.constant())
      throw InputError(entrance.key, "this " + cause);
    warn("unused " + entrance.key + entrance.field, entrance.key + " " + cause);
  }
}

void warn_of_other_period(const VariationalProblem &weak) {
  Expressions formulas{weak.integrand, weak.stored};
  for (const auto &term : weak.boundary_integrals)
    formulas.push_back(term.integrand);
  for (const auto &given : weak.boundary_values)
    formulas.push_back(given.value);
  const Region &region = weak.mesh->region;
  if (std::ranges::any_of(formulas, [&](Expression f) { return has_other_period(f, region); }))
    warn("period",
         fmt::format("the equations or conditions do not have the period Time/End = {:.6g}, so the run "
                     "repeats their part up to that time; set End to their period",
                     region.length(1)));
}

} // namespace galerkit

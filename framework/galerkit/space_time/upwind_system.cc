#include <galerkit/space_time/upwind_system.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <deque>
#include <numeric>

namespace galerkit {
namespace {

// The terms of an integrand that test one field.
Expression tested_with(Expression integrand, const std::string &field) {
  Expression terms = 0;
  for (const auto &jet : jet_variables(integrand))
    if (jet.function == test_name(field))
      terms += derivative(integrand, jet.name()) * jet.expression();
  return terms;
}

// An equation runs as the field does whose rate it holds, which need not be the one that tests it.
Expression sense_of_equation(const SpaceTimeForm &form, size_t k) {
  const Names fields = form.weak.names();
  const Expression terms = tested_with(form.weak.integrand, fields[k]) +
                           total_derivative(derivative(form.weak.stored, test_name(fields[k])), "t");
  auto rates = jet_variables(terms);
  std::erase_if(rates, [](const JetVariable &jet) { return jet.t == 0; });
  const bool is_own = rates.empty() || std::ranges::count(rates, fields[k], &JetVariable::function) > 0;
  return form.flows[is_own ? k : index_in(fields, rates[0].function)].sense;
}

// d M (u - g) v at one end of time, and d (G(u) - G(g)) v for a stored G, which conserves that.
Expression inflow_terms(const SpaceTimeForm &form, Expression integrand, Expression stored, size_t end) {
  const Names fields = form.weak.names();
  const auto enters = [&](size_t field) { return 0 < inward(end) * form.flows[field].sense; };
  Expression sum = 0;
  for (size_t k = 0; k < fields.size(); ++k) {
    const Expression sense = sense_of_equation(form, k);
    std::map<std::string, Expression> data;
    for (size_t j = 0; j < fields.size(); ++j)
      if (const auto &g = form.flows[j].data[end])
        data[fields[j]] =
            form.flows[j].sense == sense ? Expression(*g) : select(enters(j), *g, variable(fields[j]));
    const Expression own = tested_with(integrand, fields[k]), G = tested_with(stored, fields[k]);
    Expression terms = G - with_functions(G, data);
    for (const auto &jet : jet_variables(own))
      if (const Expression u = JetVariable{jet.function, jet.x}.expression();
          jet.t == 1 && data.contains(jet.function))
        terms += derivative(own, jet.name()) * (u - with_functions(u, data));
    if (terms.constant() != 0.0)
      sum += select(0 < inward(end) * sense, inward(end) * terms, 0);
  }
  return sum;
}

// A rate in a wall's condition needs its data at a corner of the rectangle. That value of f is the integral
// of n (w f)_x along the first or last time, where w falls from 1 to 0 across the cell at the wall.
Expression at_corner(Expression f, const Mesh &mesh, size_t wall) {
  const Vector &lines = mesh.lines[0];
  const double n = wall == 0 ? -1 : 1, place = wall == 0 ? lines.front() : lines.back(),
               width = std::abs(place - lines[wall == 0 ? 1 : lines.size() - 2]);
  const Expression w = 1 + n * (variable("x") - place) / width;
  return select(0 < w, n * dx(w * substitute(f, {{"x", place}, {normal(0)->name, n}})), 0);
}

void add_inflow(const SpaceTimeForm &form, WeakSystem &system, size_t end) {
  const VariationalProblem &weak = form.weak;
  Expression terms = inflow_terms(form, weak.integrand, weak.stored, end);
  for (const auto &[where, integrand] : weak.boundary_integrals)
    for (const size_t wall : {0, 1})
      if (where[wall] && holds_rate(integrand))
        terms += at_corner(inflow_terms(form, integrand, 0, end), *weak.mesh, wall);
  BoundaryPart side(weak.mesh->side_names.size());
  side[ends_of_time[end]] = true;
  if (terms.constant() != 0.0)
    system.add_on_boundary(side, on_the_rectangle(terms));
}

// Each term M u_t v gives d M u' v, where the prime is the rate in pseudo-time.
Expression pseudo_rates(const SpaceTimeForm &form, Expression integrand) {
  const Names fields = form.weak.names();
  Expression sum = 0;
  for (size_t k = 0; k < fields.size(); ++k) {
    const Expression own = tested_with(integrand, fields[k]);
    for (const auto &jet : jet_variables(own))
      if (jet.t == 1)
        sum += on_the_rectangle(sign(sense_of_equation(form, k)) * derivative(own, jet.name())) *
               jet.expression();
  }
  return sum;
}

Vector mean_at_nodes(const JetVariable &jet, const WeakSystem &system, ConstView values) {
  const auto &space = system.layout.finest();
  std::vector<Index> cells(space->cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  Quadrature nodes(space, {space->support, Vector(space->per_cell, 1)}, cells, jet.order_in_space(),
                   Quadrature::Use::once);
  Integrands derivative(nodes, {jet.expression()}, system.names);
  Vector sums(space->size()), counts(space->size());
  nodes.for_each_batch([&](const Batch &batch) {
    const Vector &found = derivative.at(batch, system.layout.split(values))[0];
    for (size_t c = 0; c < batch.cells; ++c)
      for (size_t i = 0; i < space->per_cell; ++i) {
        const Index node = space->nodes_of(batch.cell_numbers[c])[i];
        sums[node] += found[i * batch.width + c];
        ++counts[node];
      }
  });
  for (Vector *each : {&sums, &counts}) {
    space->collect(*each);
    space->distribute(*each);
  }
  std::ranges::transform(sums, counts, sums.begin(), std::divides());
  return sums;
}

// A look to either side gives 0 to a node that only round-off keeps from a sign change.
Expression direction_of(Expression sense, const Region &region) {
  constexpr double round_off = 1e-13;
  const double left = region.lower[0], right = region.upper[0],
               nudge = round_off * std::max({right - left, std::abs(left), std::abs(right)});
  Expression sum = 0;
  for (const double shift : {-nudge, nudge}) {
    const Expression beside = substitute(sense, {{"x", min(max(variable("x") + shift, left), right)}});
    sum += select(isfinite(beside), sign(beside), 0);
  }
  return on_the_rectangle(sign(sum));
}

} // namespace

Expression on_the_rectangle(Expression f) {
  std::map<std::string, Expression> along_y;
  for (const auto &jet : jet_variables(f))
    along_y[jet.name()] = JetVariable{jet.function, jet.x, jet.y + jet.t, 0}.expression();
  return substitute(f, along_y);
}

std::unique_ptr<WeakSystem> upwind_system(const SpaceTimeForm &form,
                                          const std::shared_ptr<const Space> &space, bool in_pseudo_time) {
  const VariationalProblem &weak = form.weak;
  const Names fields = weak.names();
  auto system = std::make_unique<WeakSystem>(
      fields, FieldLayout(space, fields.size()),
      form.is_nonlinear ? quadrature_degree(space->degree) : 2 * space->degree + 3, 2);
  system->user_formulas = weak.user_formulas;
  for (Formula &formula : system->user_formulas)
    formula = {on_the_rectangle(formula), formula.key};
  system->shown_fields = weak.shown.back().first + weak.shown.back().count;

  Expression on_cells = weak.integrand;
  for (const auto &field : fields)
    on_cells += total_derivative(derivative(weak.stored, test_name(field)), "t") * test_function(field);
  const auto placed = [&](Expression integrand) {
    return on_the_rectangle(integrand) + (in_pseudo_time ? pseudo_rates(form, integrand) : 0);
  };
  system->add_on_cells(placed(on_cells));
  for (const auto &[where, integrand] : weak.boundary_integrals)
    system->add_on_boundary(where, placed(integrand));
  system->dirichlet.add(weak.boundary_values);
  system->test_upwind(Vector(system->layout.size()));
  for (size_t end = 0; end < 2 && !weak.mesh->periodic[1]; ++end)
    add_inflow(form, *system, end);
  return system;
}

bool set_directions(const SpaceTimeForm &form, WeakSystem &system, ConstView values) {
  bool has_changed = false;
  for (size_t k = 0; k < form.flows.size(); ++k) {
    const Vector found =
        at_nodes(direction_of(sense_of_equation(form, k), form.weak.mesh->region), system, values);
    const View used = system.layout.field(system.upwind_directions, k);
    has_changed = has_changed || !std::ranges::equal(found, used);
    std::ranges::copy(found, used.begin());
  }
  return parallel::any(has_changed);
}

Vector on_other_space(const FieldLayout &from, ConstView values, const Space &to) {
  Vector result;
  for (size_t k = 0; k < from.fields(); ++k)
    std::ranges::copy(to.interpolate(from.space(k), from.field(values, k)), std::back_inserter(result));
  return result;
}

Vector at_nodes(Expression f, const WeakSystem &system, ConstView values) {
  const Space &space = system.layout.space(0);
  Names names{"x", "t"};
  std::vector<const double *> inputs{space.nodes.x.data(), space.nodes.y.data()};
  std::deque<Vector> derivatives;
  for (const auto &jet : jet_variables(f)) {
    names.push_back(jet.name());
    inputs.push_back(jet.order_in_space() == 0
                         ? system.layout.field(values, index_in(system.names, jet.function)).data()
                         : derivatives.emplace_back(mean_at_nodes(jet, system, values)).data());
  }
  Vector result(space.size());
  Program({placed_in(space.region(), f)}, names).run(result.size(), inputs, std::array{result.data()});
  return result;
}

} // namespace galerkit

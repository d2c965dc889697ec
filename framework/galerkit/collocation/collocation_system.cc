#include <galerkit/collocation/collocation_system.h>

#include <galerkit/assembly/integral_denominators.h>
#include <galerkit/base/assertions.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/galerkin/scalar_rows.h>

#include <algorithm>
#include <numeric>

namespace galerkit {
namespace {

using Kind = FirstOrderSystem::Kind;

std::vector<size_t> nodes_from_left(const Space &space) {
  std::vector<size_t> nodes(space.per_cell);
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::sort(nodes, {}, [&](size_t i) { return space.support.x[i]; });
  return nodes;
}

BoundaryPart only_end(size_t end) { return {end == 0, end == 1}; }

std::shared_ptr<Quadrature> all_nodes_of(const std::shared_ptr<const Space> &space) {
  std::vector<Index> cells(space->cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  const Rule rule{space->support, Vector(space->per_cell, 1 / to_real(space->per_cell))};
  return std::make_shared<Quadrature>(space, rule, cells, 1, Quadrature::Use::often);
}

} // namespace

CollocationSystem::CollocationSystem(std::shared_ptr<WeakSystem> unknowns, Equations given)
    : DiscreteSystem(unknowns->names, unknowns->layout), measure(std::move(unknowns)),
      equations(std::move(given)) {
  shown_fields = measure->shown_fields;
  for (Expressions *list : {&equations.by_unknown, &equations.at_ends.front(), &equations.at_ends.back()})
    std::ranges::transform(*list, list->begin(), with_scalars_as_fields);
  // An unknown gives up its row at one end. It does not matter to which condition, since the solver pivots.
  std::vector<size_t> end_of_host(names.size());
  size_t host = 0;
  for (const size_t end : {0, 1}) {
    if (equations.at_ends[end].empty())
      continue;
    Rows rows{Quadrature::on_boundary(layout.finest(), only_end(end), 0, 2)[end], {}, {}};
    for (; rows.hosts.size() < equations.at_ends[end].size(); ++host) {
      GALERKIT_ASSERT(host < equations.kinds.size(), "no more conditions than unknowns with a slope");
      if (equations.kinds[host] != Kind::with_slope)
        continue;
      const auto nodes = nodes_from_left(layout.space(host));
      end_of_host[host] = end;
      rows.hosts.push_back(host);
      rows.nodes.push_back({end == 0 ? nodes.front() : nodes.back()});
    }
    add_rows(std::move(rows), equations.at_ends[end]);
  }
  add_cell_rows(end_of_host);
}

void CollocationSystem::add_cell_rows(const std::vector<size_t> &ends_of_hosts) {
  Rows at_gauss_points{measure->quadrature, {}, {}}, at_nodes{all_nodes_of(layout.finest()), {}, {}};
  std::array<Expressions, 2> left_sides;
  for (size_t k = 0; k < equations.kinds.size(); ++k) {
    const bool is_nodal = equations.kinds[k] == Kind::at_nodes;
    auto nodes = nodes_from_left(layout.space(k));
    if (is_nodal)
      std::ranges::sort(nodes);
    if (equations.kinds[k] == Kind::with_slope)
      nodes.erase(ends_of_hosts[k] == 0 ? nodes.begin() : nodes.end() - 1);
    Rows &rows = is_nodal ? at_nodes : at_gauss_points;
    rows.hosts.push_back(k);
    rows.nodes.push_back(nodes);
    left_sides[is_nodal ? 1 : 0].push_back(equations.by_unknown[k]);
  }
  add_rows(std::move(at_gauss_points), left_sides[0]);
  add_rows(std::move(at_nodes), left_sides[1]);
}

void CollocationSystem::add_rows(Rows rows, const Expressions &left_sides) {
  if (left_sides.empty())
    return;
  Expressions partials;
  for (size_t k = 0; k < left_sides.size(); ++k)
    for (const auto &jet : jet_variables(left_sides[k])) {
      const size_t unknown = index_in(names, jet.function);
      rows.partials.push_back({k, unknown, slots_in(1).at(jet.x), jet.t > 0});
      const Expression partial = partials.emplace_back(derivative(left_sides[k], jet.name()));
      if (jet.t == 0)
        continue;
      structure.field_has_rate[unknown] = structure.equation_has_rate[rows.hosts[k]] = true;
      structure.has_constant_mass =
          structure.has_constant_mass && jet_variables(partial).empty() && !partial.depends_on("t");
    }
  Names functions = names;
  for (const auto &name : names)
    functions.push_back(JetVariable{name, 0, 0, 1}.name());
  const auto spaces = layout.repeated(2).spaces;
  rows.values = std::make_unique<Integrands>(*rows.points, left_sides, functions, spaces);
  rows.of_partials = std::make_unique<Integrands>(*rows.points, partials, functions, spaces);
  all_rows.push_back(std::move(rows));
}

Functions CollocationSystem::values_and_rates(const Instant &at) const {
  Functions functions = layout.split(at.u);
  for (size_t k = 0; k < names.size(); ++k)
    functions.push_back(at.rate.empty() ? ConstView() : layout.field(at.rate, k));
  return functions;
}

// Each row has the weight of its point, so that the rows of an equation sum to its integral.
void CollocationSystem::residual(const Instant &at, View result) {
  if (of_scalars)
    of_scalars->residual(at, result);
  else
    std::ranges::fill(result, 0);
  const Functions functions = values_and_rates(at);
  for (const Rows &rows : all_rows) {
    rows.values->set("t", at.time);
    rows.points->for_each_batch([&](const Batch &batch) {
      const auto &values = rows.values->at(batch, functions);
      for (size_t k = 0; k < rows.hosts.size(); ++k) {
        const Space &space = layout.space(rows.hosts[k]);
        const View own = layout.field(result, rows.hosts[k]);
        for (size_t q = 0; q < rows.nodes[k].size(); ++q)
          for (size_t c = 0, i = q * batch.width; c < batch.cells; ++c, ++i)
            own[space.nodes_of(batch.cell_numbers[c])[rows.nodes[k][q]]] += batch.weights[i] * values[k][i];
      }
    });
  }
}

BlockMatrix CollocationSystem::jacobian(const Instant &at, const JacobianWeights &weights) {
  BlockMatrix matrix = of_scalars ? of_scalars->jacobian(at, weights) : zero_matrix();
  const Functions functions = values_and_rates(at);
  Vector shapes;
  for (const Rows &rows : all_rows) {
    rows.of_partials->set("t", at.time);
    rows.points->for_each_batch([&](const Batch &batch) {
      const auto &values = rows.of_partials->at(batch, functions);
      std::vector<Vector> local(names.size() * names.size());
      for (size_t p = 0; p < values.size(); ++p) {
        const auto &[equation, unknown, slot, is_by_rate] = rows.partials[p];
        const double weight = is_by_rate ? weights.of_rate : weights.of_u;
        if (weight == 0)
          continue;
        const size_t host = rows.hosts[equation], columns = layout.space(unknown).per_cell;
        Vector &block = local[host * names.size() + unknown];
        block.resize(layout.space(host).per_cell * columns * batch.width);
        rows.points->shapes(layout.space(unknown), batch, slot, shapes);
        for (size_t q = 0; q < rows.nodes[equation].size(); ++q)
          for (size_t j = 0; j < columns; ++j)
            for (size_t c = 0, i = q * batch.width; c < batch.cells; ++c, ++i)
              block[(rows.nodes[equation][q] * columns + j) * batch.width + c] +=
                  weight * batch.weights[i] * values[p][i] * shapes[j * batch.size() + i];
      }
      matrix.add(batch, local);
    });
  }
  return matrix;
}

std::unique_ptr<CollocationSystem>
CollocationSystem::mapped(const std::function<Expression(Expression)> &of_equation,
                          const std::function<Expression(Expression)> &of_condition) const {
  Equations other = equations;
  std::ranges::transform(other.by_unknown, other.by_unknown.begin(), of_equation);
  for (auto &conditions : other.at_ends)
    std::ranges::transform(conditions, conditions.begin(), of_condition);
  return std::make_unique<CollocationSystem>(measure, std::move(other));
}

void CollocationSystem::store(const Expressions &by_unknown) {
  const Equations of_storage{
      equations.kinds,
      by_unknown,
      {Expressions(equations.at_ends[0].size()), Expressions(equations.at_ends[1].size())}};
  auto G = std::make_unique<CollocationSystem>(measure, of_storage);
  const Expressions in_fields = G->equations.by_unknown;
  set_storage(std::move(G), in_fields);
}

// At the Gauss points of the equations, an integral is as exact as they are, and keeps what they conserve.
void CollocationSystem::add_scalars(const Scalars &scalars) {
  if (scalars.empty())
    return;
  of_scalars = std::make_unique<WeakSystem>(names, layout, measure->quadrature);
  add_scalar_rows(*of_scalars, scalars);
  structure.include(of_scalars->structure);
  std::ranges::copy(of_scalars->user_formulas, std::back_inserter(measure->user_formulas));
}

void CollocationSystem::fix_mean(size_t field) {
  measure->fix_mean(field);
  LinearConstraint &mean = zero_means.emplace_back(measure->zero_means.back());
  // The multiplier is a constant source in the equation.
  Vector source(layout.size());
  mapped([](Expression) { return 1; }, [](Expression) { return 0; })
      ->residual({0, Vector(layout.size()), {}, {}, {}}, source);
  const View own = layout.field(source, field);
  mean.border.column.values.assign(own.begin(), own.end());
  mean.pin.node = static_cast<Index>(std::ranges::max_element(own) - own.begin());
}

void CollocationSystem::derivative_by(Expression constant, const Instant &at, View result) {
  auto &derived = by_constant[constant->name];
  const auto by_it = [&](Expression f) { return derivative(f, constant->name); };
  if (!derived)
    derived = mapped(by_it, by_it);
  derived->residual(at, result);
  if (!of_scalars)
    return;
  Vector rows(layout.size());
  of_scalars->derivative_by(constant, at, rows);
  add_scaled(result, 1, rows);
}

bool CollocationSystem::is_linear() const {
  const auto are_linear = [](const Expressions &all) {
    return std::ranges::all_of(all, is_affine_in_functions);
  };
  return !storage && (!of_scalars || of_scalars->is_linear()) && are_linear(equations.by_unknown) &&
         std::ranges::all_of(equations.at_ends, are_linear);
}

std::vector<std::unique_ptr<Denominators>> CollocationSystem::denominators() const {
  auto all = storage ? storage->denominators() : std::vector<std::unique_ptr<Denominators>>();
  const auto add = [&](const BoundaryPart &where, const Expressions &left_sides) {
    Expressions terms;
    for (const Expression left : left_sides) {
      if (std::ranges::any_of(denominators_in({left}), holds_rate) || highest_derivative(left) > 1)
        continue; // A rate has no value at one moment.
      terms.push_back(without_rates(left));
      for (const auto &jet : jet_variables(left))
        if (jet.t > 0)
          terms.push_back(without_rates(derivative(left, jet.name())));
    }
    if (auto found = std::make_unique<IntegralDenominators>(*measure, where, terms, terms); !found->empty())
      all.push_back(std::move(found));
  };
  add({}, equations.by_unknown);
  for (const size_t end : {0, 1})
    add(only_end(end), equations.at_ends[end]);
  if (of_scalars)
    std::ranges::move(of_scalars->denominators(), std::back_inserter(all));
  return all;
}

} // namespace galerkit

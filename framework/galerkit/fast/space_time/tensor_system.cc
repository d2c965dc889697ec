#include <galerkit/fast/space_time/tensor_system.h>

#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

constexpr size_t bottom = 2, top = 3; // Boundary ids of a box.

// One axis of the mesh as a 1D space, with its nodes counted from left to right.
struct Axis {
  Axis(const Space &plane, size_t axis)
      : space(std::make_shared<Space>(std::make_shared<Mesh>(Box{{plane.mesh->lines[axis], {}}}),
                                      Element::lagrange, plane.degree)),
        position(space->size()) {
    const auto order = owned_by_position({space, 1});
    for (size_t k = 0; k < order.size(); ++k)
      position[order[k]] = k;
  }

  std::shared_ptr<const Space> space;
  std::vector<size_t> position;
};

// The node of the plane at each position along x and t, with t running fastest.
std::vector<Index> lattice_of(const Space &space, size_t times) {
  const auto rank_in = [](const Vector &sorted, double value) -> size_t {
    return std::ranges::lower_bound(sorted, value) - sorted.begin();
  };
  Vector support = space.support.x;
  std::ranges::sort(support);
  constexpr double round_off = 1e-9; // In the unit cell, far below the distance between two nodes.
  std::vector<size_t> offsets(space.per_cell);
  for (size_t i = 0; i < offsets.size(); ++i)
    offsets[i] = (rank_in(support, space.support.x[i] - round_off) * times +
                  rank_in(support, space.support.y[i] - round_off)) /
                 (space.degree + 1);
  std::vector<Index> nodes(space.size());
  for (size_t cell = 0; cell < space.cell_count(); ++cell) {
    const Point middle = space.cell_maps[cell]({0.5, 0.5});
    const size_t corner =
        (rank_in(space.mesh->lines[0], middle[0]) - 1) * times + rank_in(space.mesh->lines[1], middle[1]) - 1;
    for (size_t i = 0; i < offsets.size(); ++i)
      nodes[corner * space.degree + offsets[i]] = space.nodes_of(cell)[i];
  }
  return nodes;
}

// The part of an integrand that is linear in the fields, as that of a 1D problem in time.
// Nothing if it has another form.
std::optional<Expression> as_evolution(Expression integrand, const Names &fields) {
  Expression sum = 0;
  for (const auto &jet : jet_variables(integrand)) {
    if (jet.order_in_space() > 1 || jet.t > 0 || (!contains(fields, jet.function) && jet.y > 0))
      return {};
    if (!contains(fields, jet.function))
      continue;
    const Expression factor = derivative(integrand, jet.name());
    for (const auto &name : factor.variables())
      if (name != "x" && role_by_name(name) != SymbolRole::test)
        return {};
    sum += factor * JetVariable{jet.function, jet.x, 0, jet.y}.expression();
  }
  return sum;
}

TensorSystem::TimeMatrices time_matrices(const Axis &axis, int direction) {
  const size_t degree = axis.space->degree, n = axis.space->size();
  const auto matrix_of = [&](Expression trial) {
    WeakSystem line({"u"}, {axis.space, 1}, 2 * degree, 1);
    line.add_on_cells(trial * test_function("u"));
    line.test_upwind(Vector(n, direction));
    BandMatrix band(n, degree);
    line.jacobian({}, {.of_u = 1}).for_each([&](size_t row, size_t column, double value) {
      band(axis.position[row], axis.position[column]) = value;
    });
    return band;
  };
  return {matrix_of(FieldSymbol("u")), matrix_of(FieldSymbol("u").x)};
}

// A node joins strips if its direction is not that of a cell which it belongs to.
std::vector<bool> joining_nodes(const std::vector<int> &directions, size_t degree) {
  std::vector<bool> joins(directions.size());
  for (size_t first = 0; first + 1 < directions.size(); first += degree) {
    const int middle = directions[first + degree / 2],
              of_cell = middle != 0 ? middle : directions[first + (degree + 1) / 2];
    for (size_t node = first; node <= first + degree; ++node)
      joins[node] = joins[node] || directions[node] != of_cell;
  }
  return joins;
}

class Reader {
public:
  explicit Reader(const WeakSystem &read)
      : system(read), space(read.layout.space(0)), x(space, 0), t(space, 1), nodes(x.space->size()),
        times(t.space->size()), lattice(lattice_of(space, times)), line_of(read.names.size() * nodes, none) {}

  bool find_lines(TensorSystem &result, std::vector<Index> &places) {
    std::vector<int> directions(nodes);
    std::vector<size_t> node_of_line;
    for (size_t node = 0; node < nodes; ++node) {
      const std::span<const Index> along_time(&lattice[node * times], times);
      for (size_t field = 0; field < system.names.size(); ++field) {
        const auto is_fixed = [&](Index at) -> bool { return system.dirichlet.fixed_nodes(field)[at]; };
        if (std::ranges::all_of(along_time, is_fixed))
          continue;
        if (std::ranges::any_of(along_time.subspan(1, times - 2), is_fixed))
          return false;
        line_of[field * nodes + node] = result.lines.size();
        node_of_line.push_back(node);
        const auto &line = result.lines.emplace_back(
            TensorSystem::Line{{}, 0, false, is_fixed(along_time.front()), is_fixed(along_time.back())});
        directions[node] += (line.is_fixed_at_start ? 1 : 0) - (line.is_fixed_at_end ? 1 : 0);
        for (const Index at : along_time)
          places.push_back(static_cast<Index>(system.layout.offset(field) + at));
      }
      if (!result.is_upwind)
        continue;
      const auto direction = [&](Index at) { return system.upwind_directions[at]; };
      if (std::ranges::count(along_time, direction(along_time[0]), direction) != std::ssize(along_time))
        return false;
      directions[node] = static_cast<int>(direction(along_time[0]));
    }
    for (const auto &[wall, beside] : {std::pair<size_t, size_t>(0, 1), {nodes - 1, nodes - 2}})
      if (line_of[wall] == none)
        directions[wall] = directions[beside];
    const auto joins = joining_nodes(directions, space.degree);
    for (size_t k = 0; k < result.lines.size(); ++k) {
      result.lines[k].direction = directions[node_of_line[k]];
      result.lines[k].joins_strips = joins[node_of_line[k]];
    }
    return !result.lines.empty();
  }

  bool find_entries(TensorSystem &result) const {
    using Entry = TensorSystem::Entry;
    for (const auto &[where, integrand] : system.integrals) {
      const auto linear = as_evolution(integrand, system.names);
      if (!linear)
        return false;
      const bool is_inflow = !where.empty() && (where[bottom] || where[top]);
      WeakSystem line(system.names, {x.space, system.names.size()}, system.quadrature_degree, 1);
      where.empty() || is_inflow ? line.add_on_cells(*linear)
                                 : line.add_on_boundary({where[0], where[1]}, *linear);
      const auto add = [&](const JacobianWeights &weights, double Entry::*part) {
        const auto number = [&](size_t k) { return line_of[k / nodes * nodes + x.position[k % nodes]]; };
        line.jacobian({}, weights).for_each([&](size_t row, size_t column, double value) {
          if (number(row) != none && number(column) != none && value != 0)
            result.lines[number(row)].row[number(column)].*part += value;
        });
      };
      add({.of_u = 1}, !is_inflow ? &Entry::stiffness : where[bottom] ? &Entry::at_start : &Entry::at_end);
      add({.of_rate = 1}, &Entry::capacity);
    }
    return true;
  }

  void find_time_matrices(TensorSystem &result) const {
    for (int direction = -1; direction <= 1; ++direction)
      result.in_time.at(direction + 1) = time_matrices(t, result.is_upwind ? direction : 0);
    const Vector &lines = space.mesh->lines[1];
    result.duration = lines.back() - lines.front();
    constexpr double round_off = 1e-9; // In the ratio of two cells, whose lengths are differences.
    result.is_symmetric_in_time = true;
    for (size_t k = 1, n = lines.size(); k < n; ++k)
      if (std::abs((lines[n - k] - lines[n - k - 1]) / (lines[k] - lines[k - 1]) - 1) > round_off)
        result.is_symmetric_in_time = false;
  }

private:
  static constexpr size_t none = std::numeric_limits<size_t>::max();

  const WeakSystem &system;
  const Space &space;
  Axis x, t;
  size_t nodes, times;
  std::vector<Index> lattice;
  std::vector<size_t> line_of; // By field and position.
};

} // namespace

std::optional<TensorSystem> TensorSystem::of(const WeakSystem &system) {
  TensorSystem result;
  result.is_upwind = !system.upwind_directions.empty();
  if (result.is_upwind && system.names.size() > 1)
    return {};
  Reader reader(system);
  if (!reader.find_lines(result, result.places) || !reader.find_entries(result))
    return {};
  reader.find_time_matrices(result);
  return result;
}

// On a strip the inflow term is |capacity| times the value at the time where the flow enters.
BandMatrix TensorSystem::derivative(size_t row, size_t column) const {
  BandMatrix D = matrices_of(row).D;
  if (const Line &inner = lines[lines[row].joins_strips ? column : row]; is_upwind && !inner.joins_strips) {
    const size_t entry = inner.direction > 0 ? 0 : times() - 1;
    D(entry, entry) += inner.direction;
  }
  return D;
}

BandMatrix TensorSystem::block(size_t row, size_t column) const {
  const Entry &entry = lines[row].row.at(column);
  BandMatrix sum(times(), matrices_of(row).M.band_end(0) - 1);
  sum.add(entry.stiffness, matrices_of(row).M);
  sum.add(entry.capacity, derivative(row, column));
  if (lines[row].joins_strips && lines[column].joins_strips) {
    sum(0, 0) += entry.at_start;
    sum(times() - 1, times() - 1) += entry.at_end;
  }
  return sum;
}

DenseMatrix TensorSystem::gather(ConstView values) const {
  DenseMatrix columns(times(), lines.size());
  for (size_t k = 0; k < places.size(); ++k)
    columns.entries[k] = values[places[k]];
  return columns;
}

void TensorSystem::scatter(const DenseMatrix &columns, View values) const {
  for (size_t k = 0; k < places.size(); ++k)
    values[places[k]] = columns.entries[k];
}

} // namespace galerkit

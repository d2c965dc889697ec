#include <galerkit/assembly/wave_tracker.h>

#include <galerkit/assembly/formula_field.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace galerkit {

WaveTracker::WaveTracker(std::vector<CarriedFields> carried, Names field_names, FieldLayout of_fields,
                         std::shared_ptr<Quadrature> on_cells)
    : groups(std::move(carried)), names(std::move(field_names)), layout(std::move(of_fields)),
      quadrature(std::move(on_cells)) {
  for (const auto &group : groups) {
    for (const auto &nearby : group.speeds_nearby)
      quadrature->cell_values[nearby.first->name].assign(layout.space(0).cell_count(), 0);
    if (group.switch_variable)
      quadrature->cell_values[(*group.switch_variable)->name].assign(layout.space(0).cell_count(), 1);
  }
}

// In each cell, the most that its slope differs from the mean over the cells at a node, times the distance
// between nodes.
Vector WaveTracker::roughness(size_t field, ConstView values) const {
  const auto &space = layout.spaces[field];
  const size_t n = space->per_cell;
  std::vector<Index> cells(space->cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  Quadrature nodes(space, {space->support, Vector(n, 1)}, cells, 1, Quadrature::Use::once);
  const FieldSymbol u("u");
  Integrands slopes(nodes, {u.x, u.y, cell_size(0), cell_size(1)}, {"u"});
  std::array<Vector, 4> by_cell;
  nodes.for_each_batch([&](const Batch &batch) {
    const auto &found = slopes.at(batch, {layout.field(values, field)});
    for (size_t k = 0; k < by_cell.size(); ++k)
      for (size_t at = 0; at < batch.cells * n; ++at)
        by_cell[k].push_back(found[k][at % n * batch.width + at / n]);
  });
  Vector rough(cells.size());
  for (size_t axis = 0; axis < space->dimension(); ++axis) {
    const Vector means = nodal_means(*space, by_cell[axis]);
    for (size_t k = 0; k < by_cell[axis].size(); ++k)
      rough[k / n] = std::max(rough[k / n], std::abs(by_cell[axis][k] - means[space->cell_nodes[k]]) *
                                                by_cell[2 + axis][k] / to_real(space->degree));
  }
  return rough;
}

// The range of each field. One that is constant but for round-off takes its scale from the waves of the
// others.
Vector WaveTracker::scales(const CarriedFields &group, ConstView values, double time) const {
  constexpr double of_size = 1e-6, of_others = 0.1;
  Vector ranges;
  Expressions densities{group.speed};
  for (size_t k = 0; k < group.fields.size(); ++k) {
    const Point ends = parallel::range_of(layout.field(values, group.fields[k]));
    ranges.push_back(ends[1] - ends[0] + of_size * max_norm(ends));
    densities.insert(densities.end(), group.couplings[k].begin(), group.couplings[k].end());
  }
  Vector all = ranges;
  if (ranges.size() == 1)
    return all;
  Integrands waves(*quadrature, densities, names, layout.spaces);
  waves.set("t", time);
  const Vector sums = waves.integrals(layout.split(values));
  for (size_t k = 0; k + 1 < sums.size(); ++k)
    all[k / all.size()] =
        std::max(all[k / all.size()], of_others * sums[1 + k] / sums[0] * ranges[k % all.size()]);
  return all;
}

// Each cell takes the largest value of those that share a vertex with it. Ranks can only add, so that is a
// norm of a high order.
void WaveTracker::spread(Vector &by_cell) const {
  constexpr double order = 16;
  const Space &vertices = *layout.space(0).linear();
  Vector sums(vertices.size());
  for (size_t cell = 0; cell < by_cell.size(); ++cell)
    for (const Index node : vertices.nodes_of(cell))
      sums[node] += std::pow(by_cell[cell], order);
  vertices.collect(sums);
  vertices.distribute(sums);
  for (size_t cell = 0; cell < by_cell.size(); ++cell)
    for (const Index node : vertices.nodes_of(cell))
      by_cell[cell] = std::clamp(std::pow(std::max(sums[node], 0.0), 1 / order), by_cell[cell], 1.0);
}

// As far as a wave gets within a step.
void WaveTracker::spread(Vector &by_cell, double cells_crossed) const {
  constexpr double most_rings = 20;
  for (auto rings = static_cast<size_t>(std::min(1 + parallel::max(cells_crossed), most_rings)); rings > 0;
       --rings)
    spread(by_cell);
}

Vector WaveTracker::maxima(Expression f, ConstView values, double time) const {
  Vector by_cell(layout.space(0).cell_count());
  Integrands integrand(*quadrature, {f}, names, layout.spaces);
  integrand.set("t", time);
  quadrature->for_each_batch([&](const Batch &batch) {
    const Vector &found = integrand.at(batch, layout.split(values))[0];
    for (size_t at = 0; at < found.size(); ++at)
      if (const size_t cell = batch.cell_numbers[at % batch.width]; at % batch.width < batch.cells)
        by_cell[cell] = std::max(by_cell[cell], found[at]);
  });
  return by_cell;
}

// A speed that is 0 would leave the direction of the flow to jump, so none is below a share of the fastest.
void WaveTracker::track_speeds(const CarriedFields &group, ConstView values, double time, double step) {
  constexpr double least_share = 0.02;
  const double fastest = parallel::max(max_norm(maxima(group.speed, values, time))),
               cells_crossed = step * max_norm(maxima(group.cells_per_time, values, time));
  for (const auto &[nearby, speed] : group.speeds_nearby) {
    Vector shares = maxima(fastest > 0 ? speed / fastest : 0, values, time);
    spread(shares, cells_crossed);
    for (double &share : shares)
      share = fastest * std::max(share, least_share);
    quadrature->cell_values[nearby->name] = shares;
  }
}

Vector WaveTracker::switches(const CarriedFields &group, ConstView values, double time, double step) const {
  // The roughness of a saw-tooth of a fiftieth of the range gives the full viscosity.
  constexpr double at_jump = 0.04;
  Vector all(layout.space(0).cell_count());
  const Vector sizes = scales(group, values, time);
  for (size_t k = 0; k < sizes.size(); ++k) {
    const Vector rough = roughness(group.fields[k], values);
    for (size_t cell = 0; sizes[k] > 0 && cell < all.size(); ++cell)
      all[cell] = std::clamp(std::pow(rough[cell] / sizes[k] / at_jump, 2), all[cell], 1.0);
  }
  // The viscosity must lie wherever a jump may get to within the step.
  const Vector rates = maxima(group.cells_per_time, values, time);
  double fastest = 0;
  for (size_t cell = 0; cell < all.size(); ++cell)
    fastest = std::max(fastest, all[cell] * rates[cell]);
  spread(all, fastest * step);
  return all;
}

void WaveTracker::follow(ConstView start, double time, double step) {
  if (!parallel::any(Point{time, step} != followed_when || !std::ranges::equal(start, followed)))
    return;
  followed.assign(start.begin(), start.end());
  followed_when = {time, step};
  for (const auto &group : groups) {
    track_speeds(group, start, time, step);
    if (group.switch_variable)
      quadrature->cell_values[(*group.switch_variable)->name] = switches(group, start, time, step);
  }
}

bool WaveTracker::revise(ConstView solution) {
  constexpr double noticeable = 0.1;
  constexpr size_t most_revisions = 30;
  std::map<std::string, Vector> wanted;
  double change = 0;
  for (const auto &group : groups) {
    if (!group.switch_variable)
      continue;
    const std::string &name = (*group.switch_variable)->name;
    const Vector &now = quadrature->cell_values[name];
    Vector &next = wanted[name] = switches(group, solution, 0, 0);
    for (size_t cell = 0; cell < now.size(); ++cell) {
      next[cell] = std::max(next[cell], revisions > 0 ? now[cell] : 0);
      change = std::max(change, std::abs(next[cell] - now[cell]));
    }
  }
  if (parallel::max(change) < noticeable || ++revisions > most_revisions)
    return false;
  for (const auto &[name, values] : wanted)
    quadrature->cell_values[name] = values;
  for (const auto &group : groups)
    track_speeds(group, solution, 0, 0);
  return true;
}

} // namespace galerkit

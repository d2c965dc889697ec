#include <galerkit/assembly/quadrature.h>

#include <galerkit/assembly/geometry.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/cells/point_locator.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace galerkit {
namespace {

GALERKIT_VECTORIZED void multiply(View out, const double *a) {
  for (size_t i = 0; i < out.size(); ++i)
    out[i] *= a[i];
}

// out (+)= factor * in, where the factor repeats if it is shorter.
GALERKIT_VECTORIZED void apply_factor(const Vector &factor, const double *in, View out, bool adds) {
  for (size_t first = 0; first < out.size(); first += factor.size())
#pragma omp simd
    for (size_t i = 0; i < factor.size(); ++i)
      out[first + i] = (adds ? out[first + i] : 0) + factor[i] * in[first + i];
}

// Calls visit(i * width + c, node) for shape i of each of the cells. The common counts are unrolled.
template <class Visit>
void for_each_node(const Space &space, std::span<const Index> cells, size_t width, const Visit &visit) {
  const auto loop = [&, all = space.cell_nodes.data()](auto count) {
    for (size_t c = 0; c < cells.size(); ++c)
      for (size_t i = 0; i < count; ++i)
        visit(i * width + c, all[cells[c] * count + i]);
  };
  switch (space.per_cell) {
  case 2: return loop(std::integral_constant<size_t, 2>());
  case 3: return loop(std::integral_constant<size_t, 3>());
  case 4: return loop(std::integral_constant<size_t, 4>());
  default: return loop(space.per_cell);
  }
}

void scale_slopes(const Space &space, const Batch &batch, View local) {
  for (size_t at = 0; space.element == Element::hermite && at < local.size(); ++at)
    local[at] *= space.shape_scale(batch.cell_numbers[at % batch.width], at / batch.width);
}

thread_local struct {
  Vector of_shapes;
  Jet reference;
} scratch;

void test_on_any_cells(const PerSlot<Vector> &by_shape, const Batch &batch,
                       const PerSlot<const double *> &fluxes, View local) {
  Jet &reference = scratch.reference;
  Slots present;
  if (const double *flux = fluxes[value_slot]) {
    reference[value_slot].assign(flux, flux + batch.size());
    present.set(value_slot);
  }
  for (const auto &factor : batch.factors)
    if (const double *flux = fluxes[factor.physical]) {
      reference[factor.reference].resize(batch.size());
      apply_factor(factor.values, flux, reference[factor.reference], present[factor.reference]);
      present.set(factor.reference);
    }
  for (size_t slot = 0; slot < slot_count; ++slot)
    if (present[slot]) {
      multiply(reference[slot], batch.weights.data());
      contract(by_shape[slot], reference[slot], local, batch.width, true);
    }
}

} // namespace

// The geometry of a box is made again more quickly than it is fetched from beyond the cache.
constexpr size_t most_box_points_to_keep = 500'000;

Quadrature::Quadrature(std::shared_ptr<const Space> on_space, Rule points, std::vector<Index> on_cells,
                       size_t derivatives, Use use)
    : space(std::move(on_space)), rule(std::move(points)), highest_derivative(derivatives),
      is_used_often(use == Use::often), cells(std::move(on_cells)),
      has_equal_cells(space->mesh->uniform_cells[0] > 0),
      keeps(use == Use::often &&
            (!space->mesh->is_box || cells.size() * rule.weights.size() < most_box_points_to_keep)),
      kept(keeps ? batch_count() : 0) {}

Quadrature::Quadrature(const std::shared_ptr<const Space> &on_space, size_t degree, size_t derivatives,
                       Use use)
    : Quadrature(on_space, on_space->backend->rule(degree), std::vector<Index>(on_space->cell_count()),
                 derivatives, use) {
  std::iota(cells.begin(), cells.end(), 0);
}

std::vector<std::shared_ptr<Quadrature>> Quadrature::on_boundary(const std::shared_ptr<const Space> &space,
                                                                 const BoundaryPart &part, size_t degree,
                                                                 size_t derivatives) {
  for (size_t id = space->mesh->first_inner_id; id < part.size(); ++id)
    if (part[id])
      throw InputError("Mesh/File", "the curve " + space->mesh->name_of_side(id) +
                                        " lies inside the domain, where it has no outward normal; it takes "
                                        "values, but no flux, energy or integral");
  std::vector<std::shared_ptr<Quadrature>> result;
  for (const Rule &rule : space->backend->face_rules(degree)) {
    std::vector<Index> cells;
    for (size_t id = 0; id < part.size(); ++id)
      for (const auto &face : space->boundary_faces[id])
        if (part[id] && !space->mesh->is_axis(id) && face.number == result.size())
          cells.push_back(face.cell);
    result.push_back(std::make_shared<Quadrature>(space, rule, cells, derivatives, Use::often));
  }
  return result;
}

std::vector<std::shared_ptr<Quadrature>> Quadrature::at_point(const std::shared_ptr<const Space> &space,
                                                              const Point &point, size_t derivatives) {
  std::vector<Location> own;
  locate_all(MappedCells(space->cell_maps, space->mesh->has_triangles), {{point[0]}, {point[1]}},
             [&](size_t /*point*/, const Location &found) { own.push_back(found); });
  const double count = parallel::sum(to_real(own.size()));
  std::vector<std::shared_ptr<Quadrature>> result;
  for (size_t k = 0; to_real(k) < count; ++k) {
    Rule rule{{{0}, {0}}, {0}};
    std::vector<Index> cells;
    if (k < own.size()) {
      const auto [cell, unit, outside_by] = own[k];
      rule = {{{unit[0]}, {unit[1]}},
              {1 / count / space->cell_maps[cell].derivatives(unit).determinant()},
              {},
              true};
      cells = {static_cast<Index>(cell)};
    }
    result.push_back(std::make_shared<Quadrature>(space, rule, cells, derivatives, Use::often));
  }
  return result;
}

const Quadrature::Tables &Quadrature::tables_of(const Space &of, const Batch &batch) {
  const auto [entry, is_new] = tables.try_emplace(of.degree);
  auto &by_point = entry->second.by_point, &by_shape = entry->second.by_shape;
  const size_t points = rule.weights.size(), n = of.per_cell;
  for (size_t slot = 0; is_new && slot < std::array{dx_slot, dxx_slot, slot_count}.at(highest_derivative);
       ++slot) {
    by_point[slot].resize(points * n);
    by_shape[slot].resize(points * n);
    for (size_t q = 0; q < points; ++q)
      for (size_t i = 0; i < n; ++i)
        by_point[slot][q * n + i] = by_shape[slot][i * points + q] =
            of.backend->shape(i, static_cast<Slot>(slot), rule.points[q]);
  }
  if (is_new && has_equal_cells)
    fold_geometry(batch, n, entry->second);
  return entry->second;
}

void Quadrature::fold_geometry(const Batch &batch, size_t shapes, Tables &into) const {
  const size_t points = rule.weights.size();
  for (size_t slot = 0; slot < slot_count; ++slot) {
    Vector &to_points = into.to_points[slot] =
        slot == value_slot ? into.by_point[slot] : Vector(points * shapes);
    for (const auto &factor : batch.factors)
      if (factor.physical == slot)
        add_scaled(to_points, factor.values[0], into.by_point[factor.reference]);
    into.to_shapes[slot].resize(to_points.size());
    for (size_t k = 0; k < to_points.size(); ++k)
      into.to_shapes[slot][k % shapes * points + k / shapes] =
          to_points[k] * batch.weights[k / shapes * batch.width];
  }
}

void Quadrature::prepare(const Space &of) {
  if (!tables.contains(of.degree) && !cells.empty())
    for_batches(0, 1, [&](const Batch &batch) { tables_of(of, batch); });
}

void Quadrature::for_batches(size_t first_batch, size_t last_batch,
                             const std::function<void(const Batch &)> &visit, bool needs_points) {
  const size_t width = batch_width();
  const bool are_alike = !needs_points && has_equal_cells;
  Batch passing;
  for (size_t first = first_batch * width; first < last_batch * width; first += width) {
    Batch &batch = keeps && !are_alike ? kept[first / width] : passing;
    if (&batch != &passing && batch.cells > 0) {
      visit(batch);
      continue;
    }
    const size_t count = std::min(width, cells.size() - first),
                 count_before = std::exchange(batch.cells, count);
    batch.width = padded_to_lanes(count);
    batch.cell_numbers.assign(&cells[first], &cells[first] + count);
    batch.cell_numbers.resize(batch.width, batch.cell_numbers.back());
    if (!are_alike || count != count_before)
      fill_geometry(*space, rule, highest_derivative, batch);
    visit(batch);
  }
}

void Quadrature::evaluate(const Space &of, const Batch &batch, ConstView nodal, Slots wanted, Jet &jet) {
  if (nodal.empty()) {
    for (size_t slot = 0; slot < slot_count; ++slot)
      jet[slot].assign(wanted[slot] ? batch.size() : 0, 0);
    return;
  }
  const Tables &table = tables_of(of, batch);
  const auto &by_point = table.by_point;
  auto &[local, reference] = scratch;
  local.resize(of.per_cell * batch.width);
  for_each_node(of, batch.cell_numbers, batch.width,
                [to = local.data(), from = nodal.data()](size_t at, Index node) { to[at] = from[node]; });
  scale_slopes(of, batch, local);
  if (has_equal_cells) {
    for (size_t slot = 0; slot < slot_count; ++slot)
      if (wanted[slot]) {
        jet[slot].resize(batch.size());
        contract(table.to_points[slot], local, jet[slot], batch.width, false);
      }
    return;
  }
  if (wanted[value_slot]) {
    jet[value_slot].resize(batch.size());
    contract(by_point[value_slot], local, jet[value_slot], batch.width, false);
  }
  Slots done, begun;
  for (const auto &factor : batch.factors) {
    if (!wanted[factor.physical])
      continue;
    Vector &derivative = reference[factor.reference];
    if (!done[factor.reference]) {
      derivative.resize(batch.size());
      contract(by_point[factor.reference], local, derivative, batch.width, false);
      done.set(factor.reference);
    }
    jet[factor.physical].resize(batch.size());
    apply_factor(factor.values, derivative.data(), jet[factor.physical], begun[factor.physical]);
    begun.set(factor.physical);
  }
  for (size_t slot = dx_slot; slot < slot_count; ++slot)
    if (wanted[slot] && !begun[slot])
      jet[slot].assign(batch.size(), 0);
}

void Quadrature::integrate(const Space &of, const Batch &batch, const PerSlot<const double *> &fluxes,
                           View of_shapes) {
  const Tables &table = tables_of(of, batch);
  if (!has_equal_cells || std::ranges::count(fluxes, nullptr) == slot_count) {
    std::ranges::fill(of_shapes, 0);
    test_on_any_cells(table.by_shape, batch, fluxes, of_shapes);
  }
  for (size_t slot = 0, done = 0; has_equal_cells && slot < slot_count; ++slot)
    if (fluxes[slot] != nullptr)
      contract(table.to_shapes[slot], {fluxes[slot], batch.size()}, of_shapes, batch.width, done++ > 0);
  scale_slopes(of, batch, of_shapes);
}

void Quadrature::add_to_nodes(const Space &of, size_t batch_number, ConstView of_shapes, View nodal) const {
  const auto rest = std::span(cells).subspan(batch_number * batch_width());
  for_each_node(
      of, rest.first(std::min(rest.size(), batch_width())), of_shapes.size() / of.per_cell,
      [from = of_shapes.data(), to = nodal.data()](size_t at, Index node) { to[node] += from[at]; });
}

void Quadrature::shapes(const Space &of, const Batch &batch, Slot slot, Vector &values) {
  const auto &by_shape = tables_of(of, batch).by_shape;
  const size_t points = rule.weights.size(), width = batch.width;
  values.assign(of.per_cell * batch.size(), 0);
  for (size_t row = 0; row < of.per_cell * points; ++row) {
    const View row_of_cells(&values[row * width], width);
    if (slot == value_slot)
      std::ranges::fill(row_of_cells, by_shape[slot][row]);
    for (const auto &factor : batch.factors)
      if (factor.physical == slot)
        add_scaled(row_of_cells, by_shape[factor.reference][row],
                   {&factor.values[row % points * width % factor.values.size()], width});
    for (size_t c = 0; of.element == Element::hermite && c < batch.cells; ++c)
      row_of_cells[c] *= of.shape_scale(batch.cell_numbers[c], row / points);
  }
}

} // namespace galerkit

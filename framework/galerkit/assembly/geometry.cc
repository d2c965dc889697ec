#include <galerkit/assembly/geometry.h>
#include <galerkit/formula/coordinates.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Slot first_slot(size_t axis) { return static_cast<Slot>(dx_slot + axis); }
Slot second_slot(size_t axis, size_t other) { return static_cast<Slot>(dxx_slot + axis + other); }

// With g_k the gradient of reference coordinate k, and X the position,
//   u_i = sum_k g_ki u_k,     u_ij = sum_kl g_ki g_lj (u_kl - X_kl . grad u).
PerSlot<PerSlot<double>> chain_rule(const CellMap::Derivatives &map, bool second) {
  PerSlot<PerSlot<double>> factor{}; // [physical][reference]
  const auto g = map.inverse();
  const std::array bends{map.rr, map.rs, map.ss};
  for (size_t k = 0; k < 2; ++k)
    for (size_t i = 0; i < 2; ++i) {
      factor[first_slot(i)][first_slot(k)] = g[k][i];
      for (size_t j = i; second && j < 2; ++j)
        for (size_t l = 0; l < 2; ++l) {
          factor[second_slot(i, j)][second_slot(k, l)] += g[k][i] * g[l][j];
          for (size_t m = 0; m < 2; ++m)
            factor[second_slot(i, j)][first_slot(m)] -=
                g[k][i] * g[l][j] * (bends[k + l][0] * g[m][0] + bends[k + l][1] * g[m][1]);
        }
    }
  return factor;
}

void fill_any_cells(const Space &space, const Rule &rule, size_t derivatives, Batch &batch) {
  const size_t slots = std::array{dx_slot, dxx_slot, slot_count}.at(derivatives);
  const size_t factor_count = space.mesh->has_straight_triangles() ? batch.width : batch.size();
  PerSlot<PerSlot<Vector>> factors;
  for (size_t at = 0; at < batch.size(); ++at) {
    const size_t q = at / batch.width, c = at % batch.width;
    const CellMap &map = space.cell_maps[batch.cell_numbers[c]];
    const auto local = map.derivatives(rule.points[q]);
    const Point point = map(rule.points[q]);
    batch.points.x[at] = point[0];
    batch.points.y[at] = point[1];
    batch.weights[at] = c < batch.cells ? rule.weights[q] * local.determinant() : 0;
    if (const auto &N = rule.normal) {
      // Nanson's formula: n ds = det(J) J^-T N dS.
      const auto g = local.inverse();
      const Point scaled{(*N)[0] * g[0][0] + (*N)[1] * g[1][0], (*N)[0] * g[0][1] + (*N)[1] * g[1][1]};
      const double length = std::hypot(scaled[0], scaled[1]);
      batch.weights[at] *= length;
      batch.normals.x[at] = scaled[0] / length;
      batch.normals.y[at] = scaled[1] / length;
    }
    if (derivatives == 0 || at >= factor_count)
      continue;
    const auto factor = chain_rule(local, derivatives > 1);
    for (size_t physical = dx_slot; physical < slots; ++physical)
      for (size_t reference = dx_slot; reference < slots; ++reference)
        if (factor[physical][reference] != 0) {
          factors[physical][reference].resize(factor_count);
          factors[physical][reference][at] = factor[physical][reference];
        }
  }
  batch.factors.clear();
  for (const Slot physical : slots_in(space.dimension()))
    for (const Slot reference : slots_in(space.dimension()))
      if (Vector &values = factors[physical][reference]; !values.empty())
        batch.factors.push_back({physical, reference, std::move(values)});
}

// Cells along the axes, each with one width and one height.
GALERKIT_VECTORIZED void fill_rectangles(const Space &space, const Rule &rule, size_t derivatives,
                                         Batch &batch) {
  const size_t width = batch.width;
  Vector left(width), bottom(width), along(width), up(width), areas(width);
  for (size_t c = 0; c < width; ++c) {
    const auto &corners = space.cell_maps[batch.cell_numbers[c]].corners;
    left[c] = corners[0][0];
    bottom[c] = corners[0][1];
    along[c] = corners[3][0] - left[c];
    up[c] = corners[3][1] - bottom[c];
    areas[c] = c < batch.cells ? along[c] * up[c] : 0;
  }
  for (size_t q = 0; q < rule.weights.size(); ++q) {
    const double r = rule.points.x[q], s = rule.points.y[q], weight = rule.weights[q];
    double *x = &batch.points.x[q * width], *y = &batch.points.y[q * width], *w = &batch.weights[q * width];
#pragma omp simd
    for (size_t c = 0; c < width; ++c) {
      x[c] = left[c] + r * along[c];
      y[c] = bottom[c] + s * up[c];
      w[c] = weight * areas[c];
    }
  }
  constexpr PerSlot<size_t> in_x{0, 1, 0, 2, 1, 0}, in_y{0, 0, 1, 0, 1, 2};
  size_t count = 0;
  for (size_t slot = dx_slot; slot < slot_count; ++slot) {
    if (in_x[slot] + in_y[slot] > derivatives || (space.dimension() == 1 && in_y[slot] > 0))
      continue;
    Batch::Factor &factor =
        count < batch.factors.size() ? batch.factors[count] : batch.factors.emplace_back();
    ++count;
    factor.physical = factor.reference = static_cast<Slot>(slot);
    factor.values.resize(width);
    for (size_t c = 0; c < width; ++c)
      factor.values[c] = 1 / (std::array{1.0, along[c], along[c] * along[c]}[in_x[slot]] *
                              std::array{1.0, up[c], up[c] * up[c]}[in_y[slot]]);
  }
}

} // namespace

void fill_geometry(const Space &space, const Rule &rule, size_t derivatives, Batch &batch) {
  const size_t count = batch.width * rule.weights.size();
  for (auto *array : {&batch.points.x, &batch.points.y, &batch.weights})
    array->resize(count);
  batch.normals = {Vector(rule.normal ? count : 0), Vector(rule.normal ? count : 0)};
  (space.mesh->is_box && !rule.normal ? fill_rectangles : fill_any_cells)(space, rule, derivatives, batch);
  for (size_t at = 0; space.region().hoops > 0 && !rule.is_at_point && at < count; ++at)
    batch.weights[at] *= measure_at(batch.points.x[at], space.region().hoops);
}

} // namespace galerkit

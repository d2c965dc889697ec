#include <galerkit/assembly/quadrature.h>

#include <algorithm>

namespace galerkit {
namespace {

// out[a][c] (+)= the sum over b of matrix[a][b] * in[b][c], for each cell c.
GALERKIT_VECTORIZED void contract(ConstView matrix, ConstView in, View out, size_t width, bool adds) {
  const size_t rows = out.size() / width, inner = in.size() / width;
  for (size_t a = 0; a < rows; ++a)
    for (size_t c = 0; c < width; c += Quadrature::lanes) {
      double *target = &out[a * width + c];
      std::array<double, Quadrature::lanes> sums{};
      for (size_t b = 0; b < inner; ++b) {
#pragma omp simd
        for (size_t lane = 0; lane < Quadrature::lanes; ++lane)
          sums[lane] += matrix[a * inner + b] * in[b * width + c + lane];
      }
#pragma omp simd
      for (size_t lane = 0; lane < Quadrature::lanes; ++lane)
        target[lane] = adds ? target[lane] + sums[lane] : sums[lane];
    }
}

GALERKIT_VECTORIZED void multiply(View out, const double *a) {
  for (size_t i = 0; i < out.size(); ++i)
    out[i] *= a[i];
}

} // namespace

Quadrature::Quadrature(std::shared_ptr<const Space> on_space, size_t degree, size_t derivatives, Use use)
    : space(std::move(on_space)), rule(space->backend->rule(degree)),
      fill_geometry(space->backend->geometry(rule, derivatives)), keeps(use == Use::often) {
  const size_t points = rule.weights.size(), n = space->per_cell;
  for (size_t slot = 0; slot < std::array{dx_slot, dxx_slot, slot_count}.at(derivatives); ++slot) {
    table[slot].resize(points * n);
    transposed[slot].resize(points * n);
    for (size_t q = 0; q < points; ++q)
      for (size_t i = 0; i < n; ++i)
        table[slot][q * n + i] = transposed[slot][i * points + q] =
            space->backend->shape(i, static_cast<Slot>(slot), rule.points[q]);
  }
}

void Quadrature::for_each_batch(const std::function<void(const Batch &)> &visit) {
  const size_t width = std::max<size_t>(1, 256 / rule.weights.size() / lanes) * lanes;
  Batch passing;
  for (size_t first = 0; first < space->cell_count(); first += width) {
    if (first / width < kept.size()) {
      visit(kept[first / width]);
      continue;
    }
    Batch &batch = keeps ? kept.emplace_back() : passing;
    batch.first = first;
    batch.cells = std::min(width, space->cell_count() - first);
    batch.width = (batch.cells + lanes - 1) / lanes * lanes;
    fill_geometry(batch);
    visit(batch);
  }
}

Points Quadrature::all_points() {
  Points points;
  for_each_batch([&](const Batch &batch) {
    for (size_t i = 0; i < batch.size(); ++i)
      points.add(batch.points[i]);
  });
  return points;
}

void Quadrature::evaluate(const Batch &batch, ConstView nodal, Slots wanted, Jet &jet) {
  const size_t n = space->per_cell;
  local.resize(n * batch.width);
  for (size_t c = 0; c < batch.width; ++c) {
    const size_t cell = batch.first + std::min(c, batch.cells - 1);
    const Index *nodes = space->nodes_of(cell).data();
    for (size_t i = 0; i < n; ++i)
      local[i * batch.width + c] = nodal[nodes[i]];
    for (size_t i = 0; space->element == Element::hermite && i < n; ++i)
      local[i * batch.width + c] *= space->shape_scale(cell, i);
  }
  if (wanted[value_slot]) {
    jet[value_slot].resize(batch.size());
    contract(table[value_slot], local, jet[value_slot], batch.width, false);
  }
  for (size_t slot = dx_slot; slot < slot_count; ++slot)
    if (wanted[slot])
      jet[slot].assign(batch.size(), 0);
  Slots done;
  for (const auto &factor : batch.factors) {
    if (!wanted[factor.physical])
      continue;
    Vector &derivative = reference[factor.reference];
    if (!done[factor.reference]) {
      derivative.resize(batch.size());
      contract(table[factor.reference], local, derivative, batch.width, false);
      done.set(factor.reference);
    }
    add_product(jet[factor.physical], factor.values.data(), derivative.data());
  }
}

void Quadrature::integrate(const Batch &batch, const PerSlot<const double *> &fluxes, View nodal) {
  Slots present;
  if (const double *flux = fluxes[value_slot]) {
    reference[value_slot].assign(flux, flux + batch.size());
    present.set(value_slot);
  }
  for (const auto &factor : batch.factors)
    if (const double *flux = fluxes[factor.physical]) {
      if (!present[factor.reference])
        reference[factor.reference].assign(batch.size(), 0);
      present.set(factor.reference);
      add_product(reference[factor.reference], factor.values.data(), flux);
    }
  const size_t n = space->per_cell;
  local.assign(n * batch.width, 0);
  for (size_t slot = 0; slot < slot_count; ++slot)
    if (present[slot]) {
      multiply(reference[slot], batch.weights.data());
      contract(transposed[slot], reference[slot], local, batch.width, true);
    }
  for (size_t c = 0; c < batch.cells; ++c) {
    const Index *nodes = space->nodes_of(batch.first + c).data();
    for (size_t i = 0; space->element == Element::hermite && i < n; ++i)
      local[i * batch.width + c] *= space->shape_scale(batch.first + c, i);
    for (size_t i = 0; i < n; ++i)
      nodal[nodes[i]] += local[i * batch.width + c];
  }
}

void Quadrature::shapes(const Batch &batch, Slot slot, Vector &values) const {
  const size_t points = rule.weights.size(), width = batch.width;
  values.assign(space->per_cell * batch.size(), 0);
  for (size_t row = 0; row < space->per_cell * points; ++row) {
    const View cells(&values[row * width], width);
    if (slot == value_slot)
      std::ranges::fill(cells, transposed[slot][row]);
    for (const auto &factor : batch.factors)
      if (factor.physical == slot)
        add_scaled(cells, transposed[factor.reference][row], {&factor.values[row % points * width], width});
    for (size_t c = 0; space->element == Element::hermite && c < batch.cells; ++c)
      cells[c] *= space->shape_scale(batch.first + c, row / points);
  }
}

} // namespace galerkit

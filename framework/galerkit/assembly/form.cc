#include <galerkit/assembly/form.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// matrix[i][j][c] += the sum over the points q of weight * test[i] * trial[j] at (q, c).
GALERKIT_VECTORIZED void add_cell_matrices(ConstView weight, ConstView test, ConstView trial, size_t width,
                                           View matrix) {
  constexpr size_t lanes = Quadrature::lanes;
  const size_t count = weight.size(), n = test.size() / count;
  Vector weighted(count);
  for (size_t i = 0; i < n; ++i) {
    for (size_t at = 0; at < count; ++at)
      weighted[at] = weight[at] * test[i * count + at];
    for (size_t j = 0; j < n; ++j)
      for (size_t c = 0; c < width; c += lanes) {
        std::array<double, lanes> sums{};
        for (size_t at = c; at < count; at += width)
#pragma omp simd
          for (size_t lane = 0; lane < lanes; ++lane)
            sums[lane] += weighted[at + lane] * trial[j * count + at + lane];
        for (size_t lane = 0; lane < lanes; ++lane)
          matrix[(i * n + j) * width + c + lane] += sums[lane];
      }
  }
}

} // namespace

void assemble_residual(Quadrature &quadrature, Form &form, const Levels &levels, View residual) {
  const Space &space = *quadrature.space;
  std::ranges::fill(residual, 0);
  std::vector<Flux> fluxes;
  quadrature.for_each_batch([&](const Batch &batch) {
    fluxes.clear();
    form.fluxes(batch, levels, fluxes);
    for (size_t field = 0; field < residual.size() / space.size(); ++field) {
      PerSlot<const double *> of_field{};
      for (const auto &flux : fluxes)
        if (flux.test.field == field)
          of_field[flux.test.slot] = flux.values;
      quadrature.integrate(batch, of_field, space.field(residual, field));
    }
  });
  space.collect(residual);
}

void assemble_jacobian(Quadrature &quadrature, Form &form, const Levels &levels, BlockMatrix &jacobian) {
  const size_t n = quadrature.space->per_cell;
  std::vector<FluxDerivative> derivatives;
  std::vector<Vector> local(jacobian.fields * jacobian.fields);
  Jet shapes;
  Vector weight;
  quadrature.for_each_batch([&](const Batch &batch) {
    derivatives.clear();
    form.derivatives(batch, levels, derivatives);
    for (auto &block : local)
      block.clear();
    Slots tabulated;
    for (const auto &[test, trial, values] : derivatives) {
      if (max_norm({values, batch.size()}) == 0)
        continue;
      // A flux such as sqrt(u) is fine at 0 where its derivative is not. The
      // Jacobian only steers the iteration, so leaving the point out cannot change the result.
      weight.resize(batch.size());
      for (size_t i = 0; i < weight.size(); ++i)
        weight[i] = std::isfinite(values[i]) ? values[i] * batch.weights[i] : 0;
      for (const Slot slot : {test.slot, trial.slot})
        if (!tabulated[slot]) {
          quadrature.shapes(batch, slot, shapes[slot]);
          tabulated.set(slot);
        }
      Vector &block = local[test.field * jacobian.fields + trial.field];
      block.resize(n * n * batch.width);
      add_cell_matrices(weight, shapes[test.slot], shapes[trial.slot], batch.width, block);
    }
    jacobian.add(batch, local);
  });
}

} // namespace galerkit

#include <galerkit/assembly/form.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// matrix[i][j][c] += the sum over the points q of weight * test[i] * trial[j] at (q, c).
GALERKIT_VECTORIZED void add_cell_matrices(ConstView weight, ConstView test, ConstView trial, size_t width,
                                           View matrix) {
  constexpr size_t lanes = Quadrature::lanes;
  const size_t count = weight.size(), rows = test.size() / count, n = trial.size() / count;
  Vector weighted(count);
  for (size_t i = 0; i < rows; ++i) {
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

void scale_rows(const Space &space, const Batch &batch, ConstView factors, View matrices) {
  const size_t row_length = space.per_cell * batch.width;
  for (size_t first = 0; first < matrices.size(); first += row_length)
    for (size_t c = 0; c < batch.cells; ++c)
      for (size_t at = first + c; at < first + row_length; at += batch.width)
        matrices[at] *= factors[space.nodes_of(batch.cell_numbers[c])[first / row_length]];
}

} // namespace

void Form::add_residual(const Instant &at, View residual) {
  std::vector<Flux> found;
  Vector unscaled(test_factors.empty() ? 0 : residual.size());
  const View sums = test_factors.empty() ? residual : unscaled;
  quadrature->for_each_batch([&](const Batch &batch) {
    found.clear();
    fluxes(batch, at, found);
    for (size_t field = 0; field < layout.fields(); ++field) {
      PerSlot<const double *> of_field{};
      for (const auto &flux : found)
        if (flux.test.field == field)
          of_field[flux.test.slot] = flux.values;
      quadrature->integrate(layout.space(field), batch, of_field, layout.field(sums, field));
    }
  });
  for (size_t first = 0; first < unscaled.size(); first += test_factors.size())
    add_product(residual.subspan(first, test_factors.size()), test_factors.data(), &unscaled[first]);
}

void Form::add_jacobian(const Instant &at, const JacobianWeights &weights, BlockMatrix &jacobian) {
  std::vector<FluxDerivative> found;
  std::vector<Vector> local(layout.fields() * layout.fields());
  std::map<std::pair<const Space *, Slot>, Vector> tabulated;
  Vector weight;
  quadrature->for_each_batch([&](const Batch &batch) {
    const auto shapes = [&](Term term) -> const Vector & {
      Vector &values = tabulated[{&layout.space(term.field), term.slot}];
      if (values.empty())
        quadrature->shapes(layout.space(term.field), batch, term.slot, values);
      return values;
    };
    found.clear();
    derivatives(batch, at, weights, found);
    for (auto &block : local)
      block.clear();
    for (auto &entry : tabulated)
      entry.second.clear();
    for (const auto &[test, trial, values] : found) {
      if (max_norm({values, batch.size()}) == 0)
        continue;
      // A flux such as sqrt(u) is fine at 0 where its derivative is not. The
      // Jacobian only steers the iteration, so leaving the point out cannot change the result.
      weight.resize(batch.size());
      for (size_t i = 0; i < weight.size(); ++i)
        weight[i] = std::isfinite(values[i]) ? values[i] * batch.weights[i] : 0;
      Vector &block = local[test.field * layout.fields() + trial.field];
      block.resize(layout.space(test.field).per_cell * layout.space(trial.field).per_cell * batch.width);
      add_cell_matrices(weight, shapes(test), shapes(trial), batch.width, block);
    }
    for (size_t b = 0; !test_factors.empty() && b < local.size(); ++b)
      scale_rows(layout.space(0), batch, test_factors, local[b]);
    jacobian.add(batch, local);
  });
}

} // namespace galerkit

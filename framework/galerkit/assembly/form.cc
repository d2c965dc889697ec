#include <galerkit/assembly/form.h>

#include <galerkit/base/threads.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// For `Count` successive trial functions.
template <size_t Count>
void add_entries(ConstView weighted, const double *trial, size_t width, double *entries) {
  constexpr size_t lanes = Quadrature::lanes;
  for (size_t c = 0; c < width; c += lanes) {
    std::array<std::array<double, lanes>, Count> sums{};
    for (size_t at = c; at < weighted.size(); at += width)
#pragma GCC unroll 4
      for (size_t j = 0; j < Count; ++j)
#pragma omp simd
        for (size_t lane = 0; lane < lanes; ++lane)
          sums[j][lane] += weighted[at + lane] * trial[j * weighted.size() + at + lane];
    for (size_t j = 0; j < Count; ++j)
      for (size_t lane = 0; lane < lanes; ++lane)
        entries[j * width + c + lane] += sums[j][lane];
  }
}

// matrix[i][j][c] += the sum over the points q of weight * test[i] * trial[j] at (q, c).
GALERKIT_VECTORIZED void add_cell_matrices(ConstView weight, ConstView test, ConstView trial, size_t width,
                                           View matrix) {
  constexpr size_t together = 4; // So many sums do not wait for each other.
  const size_t count = weight.size(), rows = test.size() / count, n = trial.size() / count;
  Vector weighted(count);
  for (size_t i = 0; i < rows; ++i) {
    for (size_t at = 0; at < count; ++at)
      weighted[at] = weight[at] * test[i * count + at];
    size_t j = 0;
    for (; j + together <= n; j += together)
      add_entries<together>(weighted, &trial[j * count], width, &matrix[(i * n + j) * width]);
    for (; j < n; ++j)
      add_entries<1>(weighted, &trial[j * count], width, &matrix[(i * n + j) * width]);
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

void Form::integrate(const Batch &batch, const Instant &at, CellIntegrals &result) {
  found_fluxes.clear();
  fluxes(batch, at, found_fluxes);
  result.resize(layout.fields());
  for (size_t field = 0; field < layout.fields(); ++field) {
    PerSlot<const double *> of_field{};
    for (const auto &flux : found_fluxes)
      if (flux.test.field == field)
        of_field[flux.test.slot] = flux.values;
    result[field].resize(layout.space(field).per_cell * batch.width);
    quadrature->integrate(layout.space(field), batch, of_field, result[field]);
  }
}

void Form::add_to_nodes(size_t batch_number, const CellIntegrals &integrals, View sums) const {
  for (size_t field = 0; field < layout.fields(); ++field)
    quadrature->add_to_nodes(layout.space(field), batch_number, integrals[field], layout.field(sums, field));
}

// Each thread takes a range of batches. Only the first adds to the nodes at once; the others' integrals wait
// their turn, so the sums are the same to the last bit on any number of threads.
void Form::add_cells(const Instant &at, View sums) {
  constexpr size_t least_batches_per_thread = 16;
  const size_t batches = quadrature->batch_count();
  while (helpers.size() + 1 < std::min(thread_count(), batches / least_batches_per_thread))
    if (auto helper = copy_for_thread())
      helpers.push_back(std::move(helper));
    else
      break;
  for (const auto &space : layout.spaces)
    quadrature->prepare(*space);
  const size_t parts = helpers.size() + 1;
  const auto start_of = [&](size_t part) { return part * batches / parts; };
  waiting.resize(batches - start_of(1));
  for_each_part(parts, [&](size_t part) {
    size_t number = start_of(part);
    CellIntegrals integrals;
    quadrature->for_batches(
        number, start_of(part + 1),
        [&](const Batch &batch) {
          if (part > 0)
            return helpers[part - 1]->integrate(batch, at, waiting[number++ - start_of(1)]);
          integrate(batch, at, integrals);
          add_to_nodes(number++, integrals, sums);
        },
        uses_position());
  });
  for (size_t k = 0; k < waiting.size(); ++k)
    add_to_nodes(start_of(1) + k, waiting[k], sums);
}

void Form::add_residual(const Instant &at, View residual) {
  Vector unscaled(test_factors.empty() ? 0 : residual.size());
  add_cells(at, test_factors.empty() ? residual : unscaled);
  add_product(residual.first(test_factors.size()), test_factors.data(), unscaled.data());
}

void Form::add_jacobian(const Instant &at, const JacobianWeights &weights, BlockMatrix &jacobian) {
  std::vector<FluxDerivative> found;
  std::vector<Vector> local(layout.fields() * layout.fields());
  std::map<std::pair<const Space *, Slot>, Vector> tabulated;
  Vector weight;
  quadrature->for_batches(
      0, quadrature->batch_count(),
      [&](const Batch &batch) {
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
          // A flux such as sqrt(u) is fine at 0 where its derivative is not. The Jacobian only steers the
          // iteration, so leaving the point out cannot change the result.
          weight.resize(batch.size());
          for (size_t i = 0; i < weight.size(); ++i)
            weight[i] = std::isfinite(values[i]) ? values[i] * batch.weights[i] : 0;
          Vector &block = local[test.field * layout.fields() + trial.field];
          block.resize(layout.space(test.field).per_cell * layout.space(trial.field).per_cell * batch.width);
          may_throw(add_cell_matrices)(weight, shapes(test), shapes(trial), batch.width, block);
        }
        for (size_t b = 0; !test_factors.empty() && b < local.size(); ++b)
          scale_rows(layout.space(0), batch, layout.field(test_factors, b / layout.fields()), local[b]);
        jacobian.add(batch, local);
      },
      uses_position());
}

} // namespace galerkit

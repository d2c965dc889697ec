#include <galerkit/time/extrapolation.h>

#include <galerkit/base/parallel.h>

#include <algorithm>

namespace galerkit {
namespace {

GALERKIT_VECTORIZED void subtract(const double *a, const double *b, View result) {
  for (size_t i = 0; i < result.size(); ++i)
    result[i] = a[i] - b[i];
}

} // namespace

bool Extrapolation::guess(View values, double step) const {
  const size_t used = step == last_step ? order : std::min<size_t>(order, 1);
  for_pieces(0, values.size(), [&](size_t first, size_t count) {
    for (size_t k = 0; k < used; ++k)
      add_scaled(values.subspan(first), step / last_step, {&differences[k][first], count});
  });
  return order > 0;
}

void Extrapolation::record(ConstView before, ConstView after, double step) {
  differences.resize(step == last_step ? std::min({differences.size() + 1, order + 2, most_differences}) : 1);
  last_step = step;
  // The last array is free: it takes the new first difference, and each other one the next order.
  differences.back().resize(after.size());
  std::rotate(differences.begin(), differences.end() - 1, differences.end());
  Vector sizes(differences.size());
  for_pieces(0, after.size(), [&](size_t first, size_t count) {
    for (size_t k = 0; k < differences.size(); ++k) {
      const View target(&differences[k][first], count);
      subtract(k == 0 ? &after[first] : &differences[k - 1][first], k == 0 ? &before[first] : target.data(),
               target);
      sizes[k] = std::max(sizes[k], max_norm(target));
    }
  });
  double smallest = infinity;
  for (size_t k = 0; k < differences.size(); ++k)
    if (const double size = parallel::max(sizes[k]); size < smallest) {
      smallest = size;
      order = k;
    }
  if (order + 1 == differences.size())
    ++order;
}

void Extrapolation::exchange(State &state) {
  state.declare("extrapolation", State::Extent::local);
  state("extrapolation.differences", differences);
  state("extrapolation.step", last_step);
  state("extrapolation.order", order);
}

} // namespace galerkit

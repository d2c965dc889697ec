#include <galerkit/time/extrapolation.h>

#include <galerkit/base/parallel.h>

#include <algorithm>

namespace galerkit {
namespace {

constexpr size_t most_differences = 8;

GALERKIT_VECTORIZED void subtract(ConstView a, ConstView b, View result) {
  for (size_t i = 0; i < result.size(); ++i)
    result[i] = a[i] - b[i];
}

} // namespace

bool Extrapolation::guess(View values, double step) const {
  for (size_t k = 0; k < (step == last_step ? order : std::min<size_t>(order, 1)); ++k)
    add_scaled(values, step / last_step, differences[k]);
  return order > 0;
}

void Extrapolation::record(ConstView before, ConstView after, double step) {
  differences.resize(step == last_step ? std::min({differences.size() + 1, order + 2, most_differences}) : 1);
  last_step = step;
  // The last array is free: it takes the new first difference, and each other one the next order.
  differences.back().resize(after.size());
  std::rotate(differences.begin(), differences.end() - 1, differences.end());
  subtract(after, before, differences[0]);
  double smallest = infinity;
  for (size_t k = 0; k < differences.size(); ++k) {
    if (k > 0)
      subtract(differences[k - 1], differences[k], differences[k]);
    if (const double size = parallel::max(max_norm(differences[k])); size < smallest) {
      smallest = size;
      order = k;
    }
  }
  if (order + 1 == differences.size())
    ++order;
}

void Extrapolation::exchange(State &state) {
  state("extrapolation.differences", differences);
  state("extrapolation.step", last_step);
  state("extrapolation.order", order);
}

} // namespace galerkit

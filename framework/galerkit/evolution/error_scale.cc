#include <galerkit/evolution/error_scale.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

ErrorScale::ErrorScale(const Fields &fields, const Vector &scalars) {
  for (const auto &field : fields) {
    if (field->is_algebraic)
      continue;
    sizes.push_back(0);
    origins.emplace_back();
    for (size_t k = 0; k < field->components; ++k) {
      const auto [least, most] = parallel::range_of(field->at_nodes(k));
      origins.back().push_back(std::clamp(0.0, least, most));
    }
  }
  for (const double value : scalars) {
    sizes.push_back(0);
    origins.push_back({value});
  }
}

double ErrorScale::distance(size_t field, const Vector &values) const {
  const size_t nodes = values.size() / origins[field].size();
  double furthest = 0;
  for (size_t k = 0; k < origins[field].size(); ++k) {
    const auto [least, most] = parallel::range_of(ConstView(values).subspan(k * nodes, nodes));
    furthest = std::max({furthest, most - origins[field][k], origins[field][k] - least});
  }
  return furthest;
}

void ErrorScale::include(const NodalValues &values) {
  for (size_t f = 0; f < values.size(); ++f) {
    sizes[f] = std::max(sizes[f], distance(f, values[f]));
    peak = std::max(peak, parallel::max(max_norm(values[f])));
  }
}

double ErrorScale::relative(const NodalValues &errors, const NodalValues &values, double tolerance) {
  // As shares of the peak: a field that is still 0, and an error that no step can avoid.
  constexpr double unborn = 1e-12, round_off = 1e-13;
  double worst = 0;
  for (size_t f = 0; f < values.size(); ++f) {
    const double error = parallel::max(max_norm(errors[f])),
                 size = std::max(sizes[f], distance(f, values[f]));
    if (!std::isfinite(error + size))
      return infinity;
    // A field that grows from its origin is as wrong, for its size, after any step.
    // The first try sets the scale.
    if (sizes[f] <= unborn * peak)
      sizes[f] = size;
    if (error > 0)
      worst = std::max(worst, error / std::max(tolerance * size, std::min(tolerance, round_off) * peak));
  }
  return worst;
}

void ErrorScale::exchange(State &state) {
  state("run.peak", peak);
  if (state.restoring() && !state.arrays.contains("run.sizes"))
    std::ranges::fill(sizes, peak); // The first release had one scale for all fields.
  state("run.sizes", sizes);
  if (sizes.size() != origins.size()) // The second left out a field whose rate was hidden.
    sizes.assign(origins.size(), peak);
}

} // namespace galerkit

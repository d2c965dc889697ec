#include "case/samples.h"

#include <algorithm>
#include <cmath>

namespace galerkit::runner {

// Evenly spread and aligned with no mesh: the additive sequences of the golden and the plastic number.
Points sample_points(const Region &region, size_t count) {
  const Point steps =
      region.dimension == 1 ? Point{0.6180339887498949, 0} : Point{0.7548776662466927, 0.5698402909980532};
  Points points;
  for (size_t k = 1; k <= count; ++k)
    points.add({region.lower[0] + std::fmod(to_real(k) * steps[0], 1) * region.length(0),
                region.lower[1] + std::fmod(to_real(k) * steps[1], 1) * region.length(1)});
  return points;
}

std::vector<Sample> samples_at(const Field &field, const Points &points) {
  const Sampler sampler = field.sampler(points);
  std::vector<Sample> samples;
  for (size_t k = 0; k < field.components; ++k)
    std::ranges::copy(sampler(k), std::back_inserter(samples));
  return samples;
}

Vector sampled(const Field &field, const Points &points) {
  Vector values;
  for (const Sample &sample : samples_at(field, points))
    values.push_back(sample[0]);
  return values;
}

} // namespace galerkit::runner

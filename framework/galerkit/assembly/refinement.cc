#include <galerkit/assembly/refinement.h>

#include <galerkit/base/parallel.h>

namespace galerkit {

std::shared_ptr<const Space> refined(const Space &space, ConstView indicators, double share) {
  const auto sum_from = [&](double threshold) {
    double sum = 0;
    for (const double indicator : indicators)
      sum += indicator >= threshold ? indicator : 0;
    return parallel::sum(sum);
  };
  const double wanted = share * sum_from(0);
  double low = 0, high = 2 * parallel::max(max_norm(indicators));
  for (int halving = 0; halving < 100; ++halving) {
    const double middle = (low + high) / 2;
    (sum_from(middle) >= wanted ? low : high) = middle;
  }
  // Mirror cells differ by round-off that depends on the ranks, so near ties are all marked.
  std::vector<bool> marked;
  for (const double indicator : indicators)
    marked.push_back(share == 1 || indicator >= low * (1 - 1e-6));
  space.mesh->refine(marked);
  return std::make_shared<Space>(space.mesh, space.element, space.degree);
}

} // namespace galerkit

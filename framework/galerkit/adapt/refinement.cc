#include <galerkit/adapt/refinement.h>

#include <galerkit/base/parallel.h>
#include <galerkit/space/kelly.h>

#include <map>

namespace galerkit {

void Adaptivity::declare_cycles(Parameters &parameters) {
  if (parameters.find("Mesh/Adaptive cycles") != nullptr || parameters.find("Mesh/Adaptive share") != nullptr)
    return;
  parameters
      .add("Mesh/Adaptive cycles", cycles, integer(0, 60),
           "How often to refine where the error is large, and solve again.")
      .by_default("0");
  parameters
      .add("Mesh/Adaptive share", share, real(0.01, 1),
           "Each cycle refines the cells that carry this share of the squared indicator.")
      .by_default("0.7");
}

void Adaptivity::declare_levels(Parameters &parameters) {
  if (parameters.find("Mesh/Adaptive levels") == nullptr)
    parameters
        .add("Mesh/Adaptive levels", levels, integer(0, 20),
             "In time, the mesh follows the solution, down to this many halvings of a cell.")
        .by_default("0");
}

void Adaptivity::check(Parameters &parameters, const Mesh &mesh, bool in_time) const {
  // With the question named, one file serves all questions.
  const bool serves_both = parameters.is_set(question_key);
  if (in_time && cycles > 0 && !serves_both)
    parameters.refuse_if_set("Mesh/Adaptive cycles", "in time, where Mesh/Adaptive levels takes its place");
  if (!in_time && levels > 0 && !serves_both)
    parameters.refuse_if_set("Mesh/Adaptive levels",
                             "in a stationary problem, where Mesh/Adaptive cycles takes its place");
  if (share > 0 && !parameters.is_set("Mesh/Adaptive cycles"))
    parameters.refuse_if_set("Mesh/Adaptive share", "without Mesh/Adaptive cycles");
  if (mesh.has_triangles && (in_time ? levels : cycles) > 0)
    throw InputError(in_time ? "Mesh/Adaptive levels" : "Mesh/Adaptive cycles",
                     "only lines and quadrilaterals adapt; mesh with Gmsh's Mesh.SubdivisionAlgorithm = 1");
}

Vector ranges_of(const FieldLayout &layout, ConstView values, const std::vector<size_t> &fields) {
  constexpr double round_off = 1e-9; // Of its size. A field that varies by less counts as constant.
  Vector ranges;
  for (const size_t field : fields) {
    const auto [least, most] = parallel::range_of(layout.field(values, field));
    ranges.push_back(most - least > round_off * std::max(-least, most) ? most - least : 0);
  }
  return ranges;
}

Vector squared_indicators(const FieldLayout &layout, ConstView values, const std::vector<size_t> &fields,
                          const Vector &scales) {
  std::map<size_t, std::pair<const Space *, std::vector<Vector>>> by_degree;
  for (size_t k = 0; k < fields.size(); ++k)
    if (const Space &space = layout.space(fields[k]);
        scales[k] > 0 && space.element != Element::discontinuous) {
      by_degree[space.degree].first = &space;
      add_scaled(by_degree[space.degree].second.emplace_back(space.size()), 1 / scales[k],
                 layout.field(values, fields[k]));
    }
  Vector sums(layout.space(0).cell_count());
  for (const auto &entry : by_degree)
    add_scaled(sums, 1, squared_kelly_indicators(*entry.second.first, entry.second.second));
  constexpr double round_off = 1e-11; // As a share of the scale.
  const Region &region = layout.space(0).region();
  if (parallel::sum(sum_of(sums)) * (region.dimension == 1 ? region.length(0) : 1) < round_off * round_off)
    std::ranges::fill(sums, 0);
  return sums;
}

bool refine(Mesh &mesh, ConstView indicators, double share) {
  constexpr double too_few_to_tell = 16; // Cells. Indicators measure jumps between them.
  if (share < 1 && parallel::max(max_norm(indicators)) == 0 &&
      parallel::sum(to_real(indicators.size())) > too_few_to_tell)
    return false;
  const auto sum_from = [&](double threshold) {
    double sum = 0;
    for (const double indicator : indicators)
      sum += indicator >= threshold ? indicator : 0;
    return parallel::sum(sum);
  };
  const double wanted = share * sum_from(0);
  constexpr int bisections = 100; // 53 for the digits, and the rest for a threshold far below the largest.
  double low = 0, high = 2 * parallel::max(max_norm(indicators));
  for (int halving = 0; halving < bisections; ++halving) {
    const double middle = (low + high) / 2;
    (sum_from(middle) >= wanted ? low : high) = middle;
  }
  // Mirror cells differ by round-off that depends on the ranks, so near ties are all marked.
  constexpr double near_tie = 1e-6;
  std::vector<int> marks;
  for (const double indicator : indicators)
    marks.push_back(share == 1 || indicator >= low * (1 - near_tie) ? 1 : 0);
  mesh.adapt(marks);
  return true;
}

std::shared_ptr<const Space> refined(const Space &space, ConstView indicators, double share) {
  refine(*space.mesh, indicators, share);
  return std::make_shared<Space>(space.mesh, space.element, space.degree);
}

} // namespace galerkit

#include <galerkit/adapt/mesh_follower.h>

#include <galerkit/adapt/remeshed_values.h>
#include <galerkit/assembly/integrands.h>
#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The integral of a, or of a . b.
double integral(const FieldLayout &layout, const Mass &mass, ConstView a, ConstView b) {
  Quadrature quadrature(layout.spaces[mass.field], 2 * layout.space(mass.field).degree + 4, 0,
                        Quadrature::Use::once);
  const size_t last = mass.field + mass.count - 1;
  const Expression density =
      mass.count == 1 ? variable("a") : variable("a") * variable("b") + variable("c") * variable("d");
  return Integrands(quadrature, {density}, {"a", "b", "c", "d"})
      .integrals({layout.field(a, mass.field), layout.field(b, mass.field), layout.field(a, last),
                  layout.field(b, last)})[0];
}

} // namespace

void MeshFollower::fit(const std::function<std::pair<FieldLayout, Vector>()> &on_mesh,
                       const std::vector<size_t> &rates) {
  bool do_rates_count = false;
  for (size_t pass = 0; levels > 0 && pass < (do_rates_count ? 4 : 2) * (levels + 1); ++pass) {
    const auto [layout, values] = on_mesh();
    Mesh &mesh = *layout.space(0).mesh;
    std::vector<int> wanted = marks(layout, values).of_cells;
    if (!do_rates_count && mesh.adapt(wanted))
      continue;
    if (rates.empty())
      return;
    const Marks for_rates = marks_for(layout, values, rates, ranges_of(layout, values, rates));
    do_rates_count = do_rates_count || for_rates.is_urgent;
    std::ranges::transform(wanted, for_rates.of_cells, wanted.begin(), std::ranges::max);
    if (!do_rates_count || !mesh.adapt(wanted))
      return;
  }
}

bool MeshFollower::follow(const FieldLayout &layout, const Vector &values) {
  if (levels == 0)
    return false;
  bool is_due = ++steps_unseen >= 20 || last_seen.size() != values.size();
  for (size_t k = 0; k < scales.size() && !is_due; ++k)
    for (size_t i = layout.offset(fields[k]); i < layout.offset(fields[k] + 1) && !is_due; ++i)
      is_due = std::abs(values[i] - last_seen[i]) > 0.05 * scales[k] + 1e-9 * std::abs(values[i]);
  if (!parallel::any(is_due))
    return false;
  // A new mesh costs as much as several steps, so small changes wait.
  const auto [wanted, is_urgent] = marks(layout, values);
  const bool is_changed = layout.space(0).mesh->adapt(wanted, is_urgent ? 0 : 0.15);
  steps_unseen = is_changed ? 20 : 0;
  last_seen = is_changed ? Vector() : values;
  return is_changed;
}

MeshFollower::Marks MeshFollower::marks(const FieldLayout &layout, ConstView values) {
  const Vector ranges = ranges_of(layout, values, fields);
  scales.resize(ranges.size());
  std::ranges::transform(scales, ranges, scales.begin(), [](double a, double b) { return std::max(a, b); });
  return marks_for(layout, values, fields, scales);
}

MeshFollower::Marks MeshFollower::marks_for(const FieldLayout &layout, ConstView values,
                                            const std::vector<size_t> &judged,
                                            const Vector &of_scales) const {
  const Space &space = layout.space(judged[0]);
  const auto halvings = space.mesh->halvings();
  const double gain = std::exp2(space.degree + 1); // Of one halving.

  // As a share of the range, in the maximum norm.
  Vector errors = squared_indicators(layout, values, judged, of_scales);
  double on_finest = 0;
  for (size_t cell = 0; cell < errors.size(); ++cell) {
    const auto &corners = space.cell_maps[cell].corners;
    errors[cell] = std::sqrt(errors[cell] * (space.dimension() == 1 ? corners[1][0] - corners[0][0] : 1));
    on_finest = std::max(on_finest, errors[cell] / std::pow(gain, to_real(levels) - to_real(halvings[cell])));
  }
  const double tolerance = std::clamp(0.02 * parallel::max(on_finest), 1e-9, 3e-4);

  std::vector<int> marks(errors.size());
  bool is_urgent = false;
  for (size_t cell = 0; cell < errors.size(); ++cell) {
    marks[cell] = errors[cell] > tolerance && halvings[cell] < levels ? 1
                  : 4 * gain * errors[cell] < tolerance               ? -1
                                                                      : 0;
    is_urgent = is_urgent || (marks[cell] > 0 && errors[cell] > 8 * tolerance);
  }
  return {marks, parallel::any(is_urgent)};
}

void MeshFollower::exchange(State &state) {
  if (levels == 0)
    return;
  state.declare("follower.last_seen", State::Extent::nodal);
  state("follower.scales", scales);
  state("follower.last_seen", last_seen);
  state("follower.steps_unseen", steps_unseen);
}

Transfer::Transfer(FieldLayout of_fields, Vector solution, std::vector<Mass> kept)
    : layout(std::move(of_fields)), values(std::move(solution)), masses(std::move(kept)) {
  for (const auto &mass : masses)
    totals.push_back(integral(layout, mass, values, values));
}

Vector Transfer::onto(const FieldLayout &next, Dirichlet &dirichlet, double time) const {
  Vector u = remeshed_values(layout, values, next);
  dirichlet.impose(u, time);
  for (size_t k = 0; k < masses.size(); ++k) {
    const Mass &mass = masses[k];
    Vector w(u.size()); // The direction in which u is corrected.
    for (size_t field = mass.field; field < mass.field + mass.count; ++field) {
      const Point here = min_and_max(next.field(u, field));
      const double least = parallel::min(here[0]), most = parallel::max(here[1]);
      for (size_t node = 0, at = next.offset(field); node < next.space(field).size(); ++node, ++at)
        w[at] = mass.count == 2 ? u[at]
                : next.space(field).is_slope[node] || most == least
                    ? 0
                    : (u[at] - least) / (most - least) * (most - u[at]);
    }
    dirichlet.clear_fixed(w);
    next.distribute(w);
    for (size_t pass = 0; pass < 2 * mass.count; ++pass) {
      const double lost = totals[k] - integral(next, mass, u, u),
                   slope = to_real(mass.count) * integral(next, mass, w, u);
      if (std::abs(lost) < 0.1 * std::abs(slope))
        add_scaled(u, lost / slope, w);
    }
  }
  return u;
}

} // namespace galerkit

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
  // A pass halves a cell once at most. The spare ones are for what only a finer mesh shows.
  constexpr size_t passes_per_level = 2, passes_with_rates = 2 * passes_per_level;
  bool do_rates_count = false;
  const auto most_passes = [&] {
    return (do_rates_count ? passes_with_rates : passes_per_level) * (levels + 1);
  };
  for (size_t pass = 0; levels > 0 && pass < most_passes(); ++pass) {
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
  constexpr size_t most_steps_unseen = 20; // A small feature can move without changing any value by much.
  // A look is due once a value has moved by a visible share of its field's range, and by more than round-off.
  constexpr double visible = 0.05, round_off = 1e-9;
  // Of the cells. A new mesh costs as much as several steps, so smaller changes wait.
  constexpr double worthwhile_share = 0.15;
  if (levels == 0)
    return false;
  bool is_due = ++steps_unseen >= most_steps_unseen || last_seen.size() != values.size();
  for (size_t k = 0; k < scales.size() && !is_due; ++k)
    for (size_t i = layout.offset(fields[k]); i < layout.offset(fields[k] + 1) && !is_due; ++i)
      is_due = std::abs(values[i] - last_seen[i]) > visible * scales[k] + round_off * std::abs(values[i]);
  if (!parallel::any(is_due))
    return false;
  const auto [wanted, is_urgent] = marks(layout, values);
  const bool is_changed = layout.space(0).mesh->adapt(wanted, is_urgent ? 0 : worthwhile_share);
  steps_unseen = is_changed ? most_steps_unseen : 0;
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
  // The tolerance lies well below the largest error that the finest cells would leave, so that those errors
  // dominate. It stays above round-off, and below what a plot would show.
  constexpr double share_of_finest = 0.02, least_tolerance = 1e-9, most_tolerance = 3e-4;
  constexpr double margin_to_join = 4; // Joined cells must not be due for halving again at once.
  constexpr double urgent_excess = 8;  // A cell that is only just too coarse can wait for others.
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
  const double tolerance =
      std::clamp(share_of_finest * parallel::max(on_finest), least_tolerance, most_tolerance);

  std::vector<int> marks(errors.size());
  bool is_urgent = false;
  for (size_t cell = 0; cell < errors.size(); ++cell) {
    marks[cell] = errors[cell] > tolerance && halvings[cell] < levels ? 1
                  : margin_to_join * gain * errors[cell] < tolerance  ? -1
                                                                      : 0;
    is_urgent = is_urgent || (marks[cell] > 0 && errors[cell] > urgent_excess * tolerance);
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
  constexpr double largest_correction = 0.1; // In units of w. A larger one would reshape the field.
  Vector u = remeshed_values(layout, values, next);
  dirichlet.impose(u, time);
  for (size_t k = 0; k < masses.size(); ++k) {
    const Mass &mass = masses[k];
    Vector w(u.size()); // The direction in which u is corrected.
    for (size_t field = mass.field; field < mass.field + mass.count; ++field) {
      const auto [least, most] = parallel::range_of(next.field(u, field));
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
      if (std::abs(lost) < largest_correction * std::abs(slope))
        add_scaled(u, lost / slope, w);
    }
  }
  return u;
}

} // namespace galerkit

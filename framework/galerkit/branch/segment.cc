#include <galerkit/branch/segment.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

void remove_force(const Border &border, View rows) {
  const Vector &force = border.column.values, &slopes = border.row.values;
  add_scaled(rows, -parallel::sum(dot(slopes, rows)) / parallel::sum(dot(slopes, force)), force);
}

} // namespace

Stability stability_at(const Curve &curve, Vector x, size_t count) {
  curve.go_to(x);
  curve.aim_forces_at(x);
  x.pop_back();
  Stability found = rightmost(Pencil::of_stability(curve.system, x, curve.settings.linear_choice), 0, count);
  for (auto &pair : found.pairs)
    pair.vector = ComplexVector();
  return found;
}

Segment::Segment(Curve &on_curve, const Metric &of_lengths, Vector from, Vector to)
    : curve(on_curve), metric(of_lengths), first{0, std::move(from)}, last{1, std::move(to)},
      row(metric.row_of(metric.normalized(difference_of(last.x, first.x)))),
      length(metric.length(difference_of(last.x, first.x))) {}

std::optional<Segment::Sample> Segment::sample(double share, const Sample &before, const Sample &after) {
  const Vector guess = between(before.x, after.x, (share - before.share) / (after.share - before.share));
  auto x = curve.point_near(guess, row);
  // Near a branch point it may end on the other branch.
  if (!x || metric.length(difference_of(*x, guess)) > (after.share - before.share) * length / 2)
    return {};
  return Sample{share, std::move(*x)};
}

// The Illinois variant of regula falsi.
Segment::Sample Segment::zero_of(const std::function<double(const Vector &)> &f, Point at_ends,
                                 double tolerance) {
  constexpr size_t most_samples = 40;
  constexpr double margin = 1e-3; // Of the bracket, so that a function which is flat on one side gets on.
  std::array ends{first, last};
  double latest = infinity;
  for (size_t k = 0, last_moved = 2;; ++k) {
    const double part = at_ends[0] / (at_ends[0] - at_ends[1]),
                 share = std::lerp(ends[0].share, ends[1].share, part);
    std::optional<Sample> next;
    try {
      if (k < most_samples && std::abs(share - latest) * length > tolerance)
        next = sample(k < 2 ? std::lerp(ends[0].share, ends[1].share, std::clamp(part, margin, 1 - margin))
                            : share,
                      ends[0], ends[1]);
      const double value = next ? f(next->x) : 0;
      if (value == 0)
        return next.value_or(Sample{share, between(ends[0].x, ends[1].x, part)});
      const size_t moved = (value > 0) == (at_ends[0] > 0) ? 0 : 1;
      at_ends[1 - moved] /= moved == last_moved ? 2 : 1;
      at_ends[last_moved = moved] = value;
      latest = next->share;
      ends[moved] = std::move(*next);
    } catch (const SingularError &) { // To the last digit, so this is the place.
      return next.value();
    }
    if (std::abs(at_ends[last_moved]) * (ends[1].share - ends[0].share) * length <=
        tolerance * std::abs(at_ends[0] - at_ends[1]))
      return ends[last_moved];
  }
}

std::optional<SpecialPoint> Segment::fold(const Point &slopes,
                                          const std::vector<SpecialPoint> &branch_points) {
  constexpr double tolerance = 1e-9;
  if (!(slopes[0] * slopes[1] < 0) ||
      std::ranges::any_of(branch_points, [&](const SpecialPoint &point) { return is_turning_at(point); }))
    return {};
  const auto [share, x] =
      zero_of([&](const Vector &at) { return Curve::Linearization(curve, at, row).tangent().back(); }, slopes,
              tolerance);
  return SpecialPoint{SpecialPoint::Kind::fold, share, x};
}

// Between two points the bordered Jacobian is nearly A + s (B - A). That is singular where 1/s is an
// eigenvalue of 1 - A^-1 B. This needs no time derivative, and finds a double point as it does a simple one.
Eigenpairs Segment::singular_shares(const Sample &before, const Sample &after) const {
  constexpr size_t steps_of_look = 16;
  constexpr double suspect = 0.7, real = 1e-6;
  Curve::Linearization A(curve, before.x, row);
  const Curve::Linearization B(curve, after.x, row);
  // A's solver takes up the forces that hold a phase. Those of B point elsewhere, and are taken out by hand.
  curve.aim_forces_at(after.x);
  const std::vector<LinearConstraint> of_B(curve.phase_conditions().begin(), curve.phase_conditions().end());
  curve.aim_forces_at(before.x);
  Operator change{[&](View x) {
                    x.back() = parallel::sum(x.back());
                    curve.system.dirichlet.clear_fixed(x);
                    Vector image(x.begin(), x.end());
                    B.multiply(image);
                    for (const auto &condition : of_B)
                      remove_force(condition.border, View(image).first(image.size() - 1));
                    A.multiply(x);
                    add_scaled(x, -1, image);
                    solve_refined([&](View y) { A.solve(y); }, [&](View y) { A.multiply(y); },
                                  *change.refinements, x);
                  },
                  row.size(), owned_parts(curve.system.layout)};
  change.parts.push_back({row.size() - 1, parallel::is_root() ? 1U : 0U});
  const auto rough = rough_spectrum(change, steps_of_look);
  if (std::ranges::none_of(rough,
                           [](const RitzValue &ritz) { return ritz.value.real() + ritz.residual > suspect; }))
    return {};
  const size_t large = std::ranges::count_if(
      rough, [](const RitzValue &ritz) { return std::abs(ritz.value) + ritz.residual > suspect; });
  Eigenpairs pairs = dominant_pairs(change, large);
  // The look sees each multiple eigenvalue once, and the next may take long to converge. So more are asked
  // for only while they count.
  for (size_t count = large; pairs.size() >= count && std::abs(pairs.back().value) > 1;)
    pairs = dominant_pairs(change, count = pairs.size() + 1);
  std::erase_if(pairs, [](const Eigenpair &pair) {
    return !(pair.value.real() >= 1) || std::abs(pair.value.imag()) > real * pair.value.real();
  });
  return pairs;
}

// Each pass cuts a narrow piece round the first root. In a short enough one the Jacobian is linear, and
// nothing need be solved at the singular point itself.
void Segment::find_singular(const Sample &before, const Sample &after, std::vector<SpecialPoint> &found) {
  constexpr double short_enough = 3e-5, half_width = 0.04;
  const Eigenpairs roots = singular_shares(before, after);
  if (roots.empty())
    return;
  const double width = after.share - before.share, part = 1 / roots[0].value.real();
  std::vector cuts{before};
  bool is_cut = width * length > short_enough && samples_left > 0;
  for (const double at : {part - half_width, part + half_width})
    if (is_cut && at > half_width / 2 && at < 1 - half_width / 2) {
      samples_left -= std::min<size_t>(samples_left, 1);
      auto cut = sample(before.share + at * width, before, after);
      is_cut = cut.has_value();
      cuts.push_back(cut.value_or(after));
    }
  cuts.push_back(after);
  for (size_t k = 0; is_cut && k + 1 < cuts.size(); ++k)
    find_singular(cuts[k], cuts[k + 1], found);
  if (is_cut)
    return;
  SpecialPoint &point = found.emplace_back(SpecialPoint{
      SpecialPoint::Kind::branch_point, before.share + part * width, between(before.x, after.x, part)});
  for (const auto &root : roots) {
    Vector &direction = point.null_vectors.emplace_back(
        real_part(root.vector, root.value.imag() < 0 ? ComplexNumber(0, 1) : 1));
    direction.back() = parallel::sum(direction.back());
    curve.system.layout.distribute(View(direction).first(direction.size() - 1));
  }
}

std::optional<std::vector<SpecialPoint>> Segment::branch_points() {
  constexpr size_t most_samples = 200; // A point takes about eight.
  samples_left = most_samples;
  std::vector<SpecialPoint> found;
  try {
    find_singular(first, last, found);
  } catch (const ComputationError &) {
    return {};
  }
  return samples_left > 0 ? std::optional(found) : std::nullopt;
}

// On a side branch of a pitchfork, the parameter has the same value on both sides of the branch point.
bool Segment::is_turning_at(const SpecialPoint &point) {
  constexpr double beside = 0.01;
  const auto before = sample(point.share - beside, first, last),
             after = sample(point.share + beside, first, last);
  return !before || !after || (before->x.back() - point.x.back()) * (after->x.back() - point.x.back()) > 0;
}

// The real part of the k-th eigenvalue from the right is a continuous function.
std::vector<SpecialPoint> Segment::hopf_points(const Stability &before, const Stability &after,
                                               size_t real_crossings) {
  constexpr double tolerance = 1e-10, same_place = 1e-6, same_frequency = 1e-6, on_axis = 1e-2;
  const auto complex_unstable = [](const Stability &at) {
    return std::ranges::count_if(std::span(at.pairs).first(at.unstable),
                                 [](const auto &pair) { return pair.value.imag() != 0; });
  };
  const size_t fewer = std::min(before.unstable, after.unstable),
               more = std::max(before.unstable, after.unstable);
  std::vector<SpecialPoint> found;
  if (more - fewer <= real_crossings && complex_unstable(before) == complex_unstable(after))
    return found;
  for (size_t k = fewer; k < more; ++k) {
    ComplexNumber value;
    double width = 0;
    const auto growth_of_kth = [&](const Vector &x) {
      const Stability there = stability_at(curve, x, k + 1);
      value = there.pairs.at(k).value;
      width = there.neutral_width(value);
      return value.real();
    };
    const Point at_ends{growth_of_kth(first.x), growth_of_kth(last.x)};
    // Without loss, eigenvalues come along the axis and leave it in a collision. That is no Hopf point.
    if (!(at_ends[0] * at_ends[1] < 0) ||
        std::min(std::abs(at_ends[0]), std::abs(at_ends[1])) < on_axis * width)
      continue;
    const auto [share, x] = zero_of(growth_of_kth, at_ends, tolerance);
    growth_of_kth(x);
    const double frequency = std::abs(value.imag());
    if (frequency <= width)
      continue;
    ++k; // Its conjugate.
    if (found.empty() || std::abs(found.back().share - share) * length > same_place ||
        std::abs(found.back().frequency - frequency) > same_frequency * frequency)
      found.push_back({SpecialPoint::Kind::hopf, share, x, frequency});
  }
  return found;
}

Vector Segment::first_with(const std::function<bool(const Vector &)> &holds) {
  constexpr size_t halvings = 20;
  std::array ends{first, last};
  for (size_t k = 0; k < halvings; ++k)
    if (auto middle = sample((ends[0].share + ends[1].share) / 2, ends[0], ends[1]))
      ends[holds(middle->x) ? 1 : 0] = std::move(*middle);
  return ends[1].x;
}

} // namespace galerkit

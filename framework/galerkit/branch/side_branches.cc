#include <galerkit/branch/side_branches.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

class Launcher {
public:
  Launcher(Curve &on_curve, Translations &of_phases, const Metric &of_branch, double range_of_parameter,
           const SpecialPoint &from, const Vector &known_direction)
      : curve(on_curve), translations(of_phases), metric(of_branch), range(range_of_parameter), point(from),
        along(known_direction), own(curve.system, range) {
    constexpr double round_off = 1e-6;
    Vector sizes(own.sizes_of(point.x).size());
    for (const Vector &null_vector : point.null_vectors) {
      Vector fields = null_vector;
      scale_by(fields, 1 / std::ranges::max(own.sizes_of(fields)));
      own.include_change(fields);
      std::ranges::transform(sizes, own.sizes_of(fields), sizes.begin(), std::plus());
    }
    for (size_t f = 0; f < sizes.size(); ++f)
      if (sizes[f] < round_off)
        absent.push_back(f);
  }

  // Orthonormal in the fields.
  std::vector<Vector> basis() const {
    std::vector<Vector> all;
    for (Vector direction : point.null_vectors) {
      for (const Vector &earlier : all)
        add_scaled(direction, -Metric::product(row_in_fields(earlier), direction), earlier);
      scale_by(direction, 1 / std::sqrt(Metric::product(row_in_fields(direction), direction)));
      all.push_back(direction);
    }
    return all;
  }

  // The planes are parallel to the known branch, so that only a new one cuts them. Nothing tells the size of
  // the fields beside a state that is 0, so the distance is sought at which the equations begin to bend.
  std::optional<Vector> first_point(const Vector &direction) {
    constexpr size_t most_tries = 40;
    constexpr double first_share = 1e-3, factor = 4;
    constexpr double straight = 1e-3, too_bent = 0.03;
    Vector row = row_in_fields(direction);
    const Vector of_known = metric.row_of(along);
    add_scaled(row, -Metric::product(row, along) / Metric::product(of_known, along), of_known);
    const double size = std::ranges::max(own.sizes_of(point.x));
    double distance = served > 0 ? served : first_share * (size > 0 ? size : 1);
    std::optional<Vector> best;
    bool was_too_far = false;
    for (size_t tries = 0; tries < most_tries; ++tries) {
      Vector guess = point.x;
      add_scaled(guess, distance, direction);
      // At the point's own parameter, Newton's method would turn the wrong way among several null vectors.
      translations.hold_phase_of(guess);
      if (point.null_vectors.size() > 1)
        curve.fit_parameter(guess, row);
      auto x = curve.point_near(guess, row);
      if (!x && served > 0 &&
          point.null_vectors.size() > 1) // It lies between two branches, however short it is made.
        break;
      const double bend = x ? std::abs(x->back() - point.x.back()) / range : infinity;
      if (bend < too_bent) {
        served = distance;
        best = std::move(x);
      }
      was_too_far = was_too_far || bend >= too_bent;
      if (best && (was_too_far || bend > straight))
        break;
      distance *= was_too_far ? 1 / factor : factor;
    }
    return best && translations.is_at_rest(*best) ? best : std::nullopt;
  }

  bool are_alike(const Vector &a, const Vector &b) const {
    constexpr double same_way = 0.98, same_bend = 0.02;
    const Vector one = difference_of(a, point.x), other = difference_of(b, point.x);
    const auto square = [&](const Vector &change) { return Metric::product(row_in_fields(change), change); };
    if (Metric::product(row_in_fields(one), other) > same_way * std::sqrt(square(one) * square(other)))
      return true;
    const double bend = one.back() / square(one);
    return translations.is_holding() &&
           std::abs(bend - other.back() / square(other)) < same_bend * std::abs(bend);
  }

private:
  Vector row_in_fields(const Vector &direction) const {
    Vector row = own.row_of(direction);
    row.back() = 0;
    for (const size_t f : absent)
      std::ranges::fill(curve.system.layout.field(View(row), f), 0);
    return row;
  }

  Curve &curve;
  Translations &translations;
  const Metric &metric;
  double range;
  const SpecialPoint &point;
  const Vector &along;
  std::vector<size_t> absent; // From the null vectors. Such a field follows alike on both ways.
  double served = 0;          // The distance of the last point.
  Metric own;                 // In which the null vectors have the size 1.
};

std::vector<Vector> fan_of(const std::vector<Vector> &basis) {
  constexpr size_t rays = 32; // Each of the 8 branches of a square attracts only the rays that are near it.
  std::vector<Vector> directions;
  for (size_t k = 0; k == 0 || k + 1 < basis.size(); ++k)
    for (size_t ray = 0, count = basis.size() == 1 ? 2 : rays; ray < count; ++ray) {
      const double angle = 2 * std::numbers::pi * to_real(ray) / to_real(count);
      Vector &direction = directions.emplace_back(basis[k]);
      scale_by(direction, std::cos(angle));
      add_scaled(direction, basis.size() == 1 ? 0 : std::sin(angle),
                 basis[std::min(k + 1, basis.size() - 1)]);
    }
  return directions;
}

} // namespace

std::vector<Vector> side_branches(Curve &curve, Translations &translations, const Metric &metric,
                                  double range, const SpecialPoint &point, const Vector &along) {
  Launcher launcher(curve, translations, metric, range, point, along);
  std::vector<Vector> firsts;
  for (const Vector &direction : fan_of(launcher.basis()))
    if (auto x = launcher.first_point(direction);
        x && std::ranges::none_of(firsts, [&](const Vector &other) { return launcher.are_alike(*x, other); }))
      firsts.push_back(std::move(*x));
  return firsts;
}

} // namespace galerkit

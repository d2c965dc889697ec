#include <galerkit/spectral/spectral_field.h>

#include <galerkit/base/limits.h>
#include <galerkit/space/mesh_settings.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {

void SpectralSettings::declare(Parameters &parameters) {
  parameters.add("Mesh/Domain", domain, intervals(1, 1), "The interval.").required("-1, 1");
  parameters
      .add("Mesh/Degree", degree, integer(2, limits::spectral_degree),
           "The polynomial degree of the solution.")
      .required("64")
      .study_sizes = [this](const Region &) {
    return Numbers{{"1 / degree", 1 / to_real(degree)}};
  };
  parameters["Mesh/Degree"].first_try = [] { return "32"; };
}

SpectralSpace SpectralSettings::make_space(size_t order, SpectralSpace::End extra_condition) const {
  require_one_rank("a spectral problem");
  if (degree < order)
    throw InputError("Mesh/Degree",
                     fmt::format("an equation of order {0} needs a degree of at least {0}", order));
  return {domain[0], degree, order, extra_condition};
}

double warn_if_unresolved(ConstView series, const std::string &what) {
  constexpr double largest_tail = 1e-4; // The tail is about the relative error, so this leaves four digits.
  const double tail = tail_of(series);
  if (tail > largest_tail)
    warn("unresolved " + what, fmt::format("the degree is too low for {}: its last Legendre coefficients "
                                           "reach {:.1e} of the largest; raise Mesh/Degree",
                                           what, tail));
  return tail;
}

SpectralField::SpectralField(std::string field_name, const SpectralSpace &on_space,
                             const LobattoTransform &used, const Vector &legendre_series,
                             Formulas exact_parts)
    : Field(std::move(field_name), 1, std::move(exact_parts)), space(on_space), transform(used),
      series(legendre_series), lobatto_points(space.points_at(transform.rule.nodes)) {
  // Enough for the shortest wave and for a smooth curve, within a bound on the size of a frame.
  constexpr size_t per_degree = 6, least_pieces = 400, most_pieces = 16'384;
  // Crowded towards the ends, as the polynomial's features are.
  const size_t pieces = std::clamp<size_t>(per_degree * space.degree, least_pieces, most_pieces);
  for (size_t j = 0; j <= pieces; ++j)
    drawn_at.push_back(std::sin(std::numbers::pi * (to_real(j) / to_real(pieces) - 0.5)));
  drawing = std::make_unique<Space>(std::make_shared<Mesh>(Box{{space.points_at(drawn_at).x, {}}}),
                                    Element::lagrange, 1);
  drawing->canvas.degree = 0;
}

Sampler SpectralField::sampler(const Points &points) const {
  Vector reference;
  for (const double x : points.x)
    reference.push_back(x < region().lower[0] || x > region().upper[0]
                            ? not_a_number
                            : (x - region().lower[0]) * space.stretch() - 1);
  return [this, reference](size_t /*component*/) {
    const Vector values = legendre.values(series, reference), slopes = legendre.values(series, reference, 1);
    std::vector<Sample> samples;
    for (size_t j = 0; j < reference.size(); ++j)
      samples.push_back(
          {std::isnan(reference[j]) ? not_a_number : values[j], space.stretch() * slopes[j], 0});
    return samples;
  };
}

double SpectralField::error_l2(double time) const {
  constexpr size_t spare_points = 200; // The exact solution may need far more than the degree resolves.
  const GaussRule rule = gauss_jacobi(3 * space.degree / 2 + spare_points);
  Vector squares = tabulate(exact[0], region(), space.points_at(rule.nodes), time);
  add_scaled(squares, -1, legendre.values(series, rule.nodes));
  for (double &value : squares)
    value *= value;
  return std::sqrt(dot(rule.weights, squares) / space.stretch());
}

} // namespace galerkit

#include <galerkit/assembly/element_field.h>

#include <galerkit/assembly/integrands.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/space/point_values.h>

namespace galerkit {

ElementField::ElementField(std::string field_name, std::shared_ptr<const Space> on_space,
                           const Vector &vector, size_t first, Formulas exact_parts, size_t count,
                           const Formula &scale)
    : Field(std::move(field_name), count, std::move(exact_parts)), space(std::move(on_space)),
      drawn_on(space), values(vector), offset(first * space->size()), factor(scale) {
  if (space->owned == space->size() && space->element == Element::lagrange)
    return;
  value_points.emplace();
  for (size_t node = 0; node < space->owned; ++node)
    if (!space->is_slope[node])
      value_points->add(space->nodes[node]);
}

ElementField::ElementField(std::string field_name, const FieldLayout &layout, const Vector &vector,
                           size_t first, Formulas exact_parts, size_t count)
    : ElementField(std::move(field_name), layout.spaces[first], vector, 0, std::move(exact_parts), count) {
  offset = layout.offset(first);
  drawn_on = layout.finest();
}

Vector ElementField::scaled(Vector unscaled, const Points &points) const {
  if (factor.constant() != 1.0) {
    const Vector factors = tabulate(factor, region(), points);
    for (size_t i = 0; i < factors.size(); ++i)
      unscaled[i] *= factors[i];
  }
  return unscaled;
}

Vector ElementField::at_nodes(size_t component) const {
  const ConstView nodal = part(component);
  Vector result(nodal.begin(), nodal.begin() + static_cast<std::ptrdiff_t>(nodes().size()));
  for (size_t node = 0, kept = 0; space->element == Element::hermite && node < space->owned; ++node)
    if (!space->is_slope[node])
      result[kept++] = nodal[node];
  return scaled(std::move(result), nodes());
}

Vector ElementField::on_canvas(size_t component) const {
  if (drawn_on == space)
    return scaled(space->canvas_values(part(component)), canvas().points);
  return scaled(drawn_on->canvas_values(drawn_on->interpolate(*space, part(component))), canvas().points);
}

Sampler ElementField::sampler(const Points &points) const {
  std::array<Vector, 3> factors{tabulate(factor, region(), points)};
  for (size_t axis = 0; axis < 2; ++axis)
    factors[axis + 1] = tabulate({derivative(factor, region().axes[axis]), factor.key}, region(), points);
  return [this, factors, located = PointValues(*space, points)](size_t component) {
    std::vector<Sample> samples = located(part(component));
    for (size_t i = 0; i < samples.size(); ++i) {
      const auto [u, u_x, u_y] = samples[i];
      samples[i] = {factors[0][i] * u, factors[0][i] * u_x + factors[1][i] * u,
                    factors[0][i] * u_y + factors[2][i] * u};
    }
    return samples;
  };
}

double ElementField::error_l2(double time) const {
  Expressions errors;
  Names names;
  Functions parts;
  for (size_t k = 0; k < components; ++k) {
    errors.push_back(factor * variable(names.emplace_back("#part" + std::to_string(k))) - exact[k]);
    parts.push_back(part(k));
  }
  return l2_norm(space, errors, names, parts, time);
}

} // namespace galerkit

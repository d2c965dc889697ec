// A field that lives on a finite element space.
#pragma once

#include <galerkit/mesh/space.h>

namespace galerkit {

class ElementField final : public Field {
public:
  /// Refers to `count` fields of `vector` from `first` on, and follows their changes. The field is the
  /// finite element function times `scale`, a formula of position.
  ElementField(std::string field_name, std::shared_ptr<const Space> on_space, const Vector &vector,
               size_t first, Formulas exact_parts, size_t count = 1, const Formula &scale = Formula(1));

  const Region &region() const override { return space->region(); }
  const Points &nodes() const override { return value_points; }
  Vector at_nodes(size_t component) const override;
  const Canvas &canvas() const override { return space->canvas; }
  Vector on_canvas(size_t component) const override;
  Sampler sampler(const Points &points) const override;
  double error_l2(double time) const override;

private:
  ConstView part(size_t component) const { return space->field(ConstView(values), first_field + component); }
  Vector scaled(Vector unscaled, const Points &points) const;

  std::shared_ptr<const Space> space;
  const Vector &values;
  size_t first_field;
  Formula factor;
  Points value_points;
};

} // namespace galerkit

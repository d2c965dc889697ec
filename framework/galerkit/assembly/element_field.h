// A field that lives on a finite element space.
#pragma once

#include <galerkit/space/field_layout.h>

namespace galerkit {

class ElementField final : public Field {
public:
  /// Refers to `count` fields of `vector` from `first` on, and follows their changes. The field is the
  /// finite element function times `scale`, a formula of position.
  ElementField(std::string field_name, std::shared_ptr<const Space> on_space, const Vector &vector,
               size_t first, Formulas exact_parts, size_t count = 1, const Formula &scale = Formula(1));

  /// The same for fields that have spaces of their own. All are drawn on the finest.
  ElementField(std::string field_name, const FieldLayout &layout, const Vector &vector, size_t first,
               Formulas exact_parts, size_t count = 1);

  /// Puts it on the canvas of another space of the same mesh.
  void draw_on(std::shared_ptr<const Space> other) { drawn_on = std::move(other); }

  const Region &region() const override { return space->region(); }
  const Points &nodes() const override { return value_points ? *value_points : space->nodes; }
  Vector at_nodes(size_t component) const override;
  const Canvas &canvas() const override { return drawn_on->canvas; }
  Vector on_canvas(size_t component) const override;
  Sampler sampler(const Points &points) const override;
  double error_l2(double time) const override;

private:
  ConstView part(size_t component) const {
    return ConstView(values).subspan(offset + component * space->size(), space->size());
  }
  Vector scaled(Vector unscaled, const Points &points) const;

  std::shared_ptr<const Space> space, drawn_on;
  const Vector &values;
  size_t offset;
  Formula factor;
  std::optional<Points> value_points; // Unless they are all nodes of the space.
};

} // namespace galerkit

// Several fields in one vector, one after another, each on a space of its own. All spaces share one mesh.
#pragma once

#include <galerkit/space/space.h>

namespace galerkit {

class FieldLayout {
public:
  using Spaces = std::vector<std::shared_ptr<const Space>>;
  explicit FieldLayout(Spaces of_fields);
  FieldLayout(const std::shared_ptr<const Space> &of_all, size_t count)
      : FieldLayout(Spaces(count, of_all)) {}
  /// Fields of one degree share their space.
  FieldLayout(const std::shared_ptr<Mesh> &mesh, Element family, const std::vector<size_t> &degrees);

  size_t fields() const { return spaces.size(); }
  size_t size() const { return offsets.back(); }
  /// Without ghosts and hanging nodes, over all ranks.
  size_t unknowns() const;
  size_t offset(size_t field) const { return offsets[field]; }
  const Space &space(size_t field) const { return *spaces[field]; }
  const std::shared_ptr<const Space> &finest() const;
  bool has_one_space() const;
  /// Whether a field is a single number, whose value is at offset(field) on every rank. In the layout of a
  /// system, such fields come after all others.
  bool is_scalar(size_t field) const { return spaces[field]->is_scalar(); }
  size_t scalar_count() const;
  /// These fields, and then so many scalars.
  FieldLayout with_scalars(size_t count) const;

  View field(View values, size_t k) const { return values.subspan(offsets[k], spaces[k]->size()); }
  ConstView field(ConstView values, size_t k) const { return values.subspan(offsets[k], spaces[k]->size()); }
  View field(Vector &values, size_t k) const { return field(View(values), k); }
  std::vector<ConstView> split(ConstView values) const;

  /// See Space.
  void distribute(View values) const;
  void collect(View values) const;

  /// All fields, and then all again, as for the stages of a step.
  FieldLayout repeated(size_t times) const;

  Spaces spaces;

private:
  std::vector<size_t> offsets{0};
};

/// Where the owned unknowns are in a vector, row by row in space, with those of one node together.
std::vector<size_t> owned_by_position(const FieldLayout &layout);

/// The values of fields interpolated onto other spaces, whose domain the first ones must cover. Every rank
/// sees every node, since the meshes are unrelated. After Mesh::adapt(), use remeshed_values().
/// `place_of`, if given, tells where in the first domain a node takes its value.
Vector transferred(const FieldLayout &from, ConstView values, const FieldLayout &to,
                   const std::function<Point(Point)> &place_of = {});

} // namespace galerkit

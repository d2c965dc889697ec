// VTK's XML format for unstructured grids. deal.II's writer keeps only 7 digits, which would hide
// errors and invariants at the level that Galerkit works to; these files hold doubles.
#pragma once

#include <galerkit/plugin/field.h>

namespace galerkit {

struct NamedArray {
  std::string name;
  Vector values;
  size_t components = 1; ///< Those of a point stand together.
};
using Arrays = std::vector<NamedArray>;

class VtuWriter {
public:
  /// Encodes the mesh, once for all frames.
  VtuWriter(const Canvas &canvas, bool second_axis_is_time);
  std::string piece(const Arrays &arrays, double time) const;

private:
  std::string notes, opening, geometry;
};

/// The .pvtu file that joins the ranks' pieces.
std::string pvtu_text(const Arrays &arrays, const Names &pieces);
/// The .pvd file that gives each frame its time.
std::string pvd_text(const Names &frames, const Vector &times);

std::string base64(std::string_view bytes);

} // namespace galerkit

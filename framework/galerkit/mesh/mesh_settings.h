// The keys of the Mesh subsection, and the space that they describe.
#pragma once

#include <galerkit/mesh/space.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

class MeshSettings {
public:
  enum class Kind { line, line_or_plane, space_time };

  void declare(Parameters &parameters, Kind offered, Element family = Element::lagrange);

  /// Checks the keys against each other and the size against the limits, then builds the mesh.
  std::shared_ptr<const Space> make_space(Parameters &parameters, size_t fields) const;

  size_t degree = 1;
  Element element = Element::lagrange;

private:
  std::shared_ptr<Mesh> box_mesh(Parameters &parameters, size_t fields) const;
  std::shared_ptr<Mesh> file_mesh(Parameters &parameters, size_t fields) const;
  Vector vertices(size_t axis) const;
  void refuse_if_too_large(double cell_count, size_t dimension, size_t fields, const std::string &key) const;

  Kind kind = Kind::line;
  std::vector<Point> domain;
  std::vector<size_t> cells;
  std::array<bool, 2> periodic{};
  Formulas grading;
  std::filesystem::path file;
  size_t refinements = 0;
};

/// Reads "a, b" or "a, b; c, d", with `least` to `most` intervals.
Pattern<std::vector<Point>> intervals(size_t least, size_t most);

/// Refuses a run on several ranks; `what` says which kind of run this is.
void require_one_rank(const std::string &what);

} // namespace galerkit

// A record of a 1D solution of bounded size, for the report and for the (x, t) surface.
#pragma once

#include <galerkit/report/movie.h>

namespace galerkit {

class Snapshots {
public:
  /// Curves lie on the points of the mesh, or if that adapts, on evenly spaced ones. In 2D there are none.
  explicit Snapshots(Fields shown, bool mesh_adapts = false);

  /// Takes the fields of a new mesh.
  void show(Fields shown);
  /// Keeps the fields as they are now. Earlier times are thinned out if there are many.
  void record(double time);
  void exchange(State &state);

  /// These need two times or more: the content of surface.vtu, and its first arrays as pictures.
  std::string surface_file() const;
  std::vector<Film> surface_films() const;
  Subject subject_of(size_t array) const;

  std::vector<std::pair<std::string, std::string>> names; ///< See drawn_names().
  Vector x, times;
  std::vector<Vector> curves; ///< For each time, the arrays one after another.

private:
  Vector curve_of(const Vector &values) const; // Of values on the canvas, at `x`.
  Canvas surface() const;
  Arrays surface_arrays() const;

  Fields fields;
  std::vector<bool> is_derived;    // For each array.
  std::vector<size_t> kept_points; // Of the canvas: at each x, or the next to its right.
};

} // namespace galerkit

// A record of the solution of bounded size, for the report and, in 1D, for the (x, t) surface.
#pragma once

#include <galerkit/output/vtu.h>
#include <galerkit/plugin/state.h>

namespace galerkit {

/// One array's values at the centres of pixels, row by row from the bottom. NaN is outside the domain.
struct Raster {
  std::string name;
  Region region;
  size_t width = 0, height = 0;
  Vector values;
  double least = 0, most = 0; ///< Over all points of the canvas.
};

/// On all ranks together.
Raster rasterize(const Canvas &canvas, const NamedArray &array, const Region &region);

class Snapshots {
public:
  /// Curves lie on the points of the mesh, or if that adapts, on evenly spaced ones.
  explicit Snapshots(Fields shown, bool mesh_adapts = false);

  /// Takes the fields of a new mesh.
  void show(Fields shown);
  /// In 1D, keeps the fields as they are now. Earlier times are thinned out if there are many.
  void record(double time);
  /// Takes the fields as final, and makes the rasters. On all ranks together.
  void finish(double time);
  void exchange(State &state);

  /// The content of surface.vtu. It needs a 1D run with two times or more.
  std::string surface_file() const;

  Names names;                ///< Of the drawn arrays.
  Vector x, times;            ///< In 1D.
  std::vector<Vector> curves; ///< For each time, the arrays one after another.
  std::vector<Raster> rasters;

private:
  Canvas surface() const;
  Arrays surface_arrays() const;

  Fields fields;
  std::vector<size_t> kept_points; // Of the canvas: at each x, or the next to its right.
};

} // namespace galerkit

// Turns values on a canvas into a picture for the report.
#pragma once

#include <galerkit/plugin/field.h>

#include <string>

namespace galerkit {

struct Picture {
  double time = 0;
  Point range{};    ///< The values that the shades 1 and 255 stand for. 0 is outside the domain.
  Point extremes{}; ///< Further apart than that if a few points would have flattened the rest.
  std::string png;  ///< Grey. Only the first rank has it.
  /// For each arrow its place, as shares of the picture from the top left, and its two components over the
  /// length of the longest.
  Vector arrows{};
};

/// All ranks work together.
class Painter {
public:
  static constexpr double usual_pixels = 200'000;
  Painter(const Canvas &canvas, const Region &region, double pixel_count = usual_pixels);

  /// Linear on each piece of the canvas.
  Picture paint(ConstView values) const;
  /// By the polynomial of each cell or the waves of a periodic grid, if the canvas holds those. It takes
  /// longer.
  Picture paint_exactly(const Canvas &canvas, ConstView values) const;
  /// The field less its exact solution, which is largest between the nodes. `at_nodes` is that on the canvas.
  Picture paint_error(const Field &field, double time, ConstView at_nodes) const;
  bool fills_picture() const;
  /// On a regular grid. See Picture.
  Vector arrows(ConstView along_x, ConstView along_y) const;
  /// Dark on the edges of the cells.
  Picture paint_mesh() const;

private:
  // Where the centre of a pixel lies on this rank's canvas.
  struct Pixel {
    std::array<std::int32_t, 3> points{};
    std::array<float, 2> weights{}; // Of the last two.
    std::int32_t corner = -1;       // The last of the three, among those of all pieces.
  };

  void cover(const std::array<Point, 3> &corners, const Pixel &source);
  Vector over_ranks(Vector values) const;
  Vector at_pixels(ConstView values) const;
  /// Of each array, for this rank's pixels. The others get 0.
  std::vector<Vector> polynomials_at_pixels(const Canvas &canvas, const std::vector<ConstView> &arrays) const;
  Vector waves_at_pixels(const Canvas &canvas, ConstView values) const;
  /// The most that the values move away from an extreme within one piece, as a share of the range.
  double drop_from(const Point &extremes, ConstView values) const;
  Picture picture_of(const Vector &shown, ConstView on_canvas) const;

  size_t width, height, corners_per_piece, corners_per_cell;
  std::vector<std::int32_t> pieces;
  std::vector<Pixel> pixels; // Row by row from the top.
  Vector ranks;              // How many have each pixel.
};

} // namespace galerkit

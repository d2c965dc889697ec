// The map from the reference cell to a cell.
#pragma once

#include <galerkit/base/box_tree.h>

#include <functional>
#include <memory>
#include <optional>

namespace galerkit {

/// Bilinear in the four corners, plus a polynomial bulge if the cell is curved. A line or a triangle is
/// completed to a parallelogram.
struct CellMap {
  /// Derivatives of the position by the reference coordinates (r, s).
  struct Derivatives {
    /// Row k holds the gradient of reference coordinate k.
    std::array<Point, 2> inverse() const;
    double determinant() const { return r[0] * s[1] - r[1] * s[0]; }

    Point r, s, rr, rs, ss;
  };

  Point operator()(const Point &unit) const;
  /// The position less the first corner. It keeps its digits in a cell that is tiny beside its coordinates.
  Point offset(const Point &unit) const;
  Derivatives derivatives(const Point &unit) const;
  std::array<Point, 2> inverse_jacobian(const Point &unit) const { return derivatives(unit).inverse(); }
  /// The inverse map, which goes on outside the cell. Nothing if it is not found.
  std::optional<Point> reference_point(const Point &place) const;

  /// A place that is outside by this share of the cell still belongs to it, as round-off may have moved it.
  static constexpr double slack = 1e-9;
  /// Holds all places that belong to the cell.
  Bounds bounds() const;

  static CellMap through(std::span<const Point> two_to_four_corners);
  /// Makes it a map that has at most this degree in each coordinate. The corners must be that map's.
  void bend_to(const std::function<Point(const Point &)> &map, size_t degree = 2);
  static constexpr size_t highest_degree = 8;

  struct Bulge {
    size_t degree;
    std::vector<Point> shifts; ///< At evenly spaced r and s from 0 to 1, row by row.
  };

  std::array<Point, 4> corners;
  std::shared_ptr<const Bulge> bulge{};
};

} // namespace galerkit

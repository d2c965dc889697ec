// Finds the cells that hold a point. The cells may be of any origin: a space, a file, or a plugin's mesh.
#pragma once

#include <galerkit/cells/cell_map.h>

namespace galerkit {

struct Location {
  size_t cell;
  Point unit;        ///< In the reference cell.
  double outside_by; ///< As a share of the cell. It is not positive inside.
};

/// What a search must know of the cells.
class LocatableCells {
public:
  virtual ~LocatableCells() = default;

  virtual size_t count() const = 0;
  /// Holds all places within the reach of the cell.
  virtual Bounds bounds(size_t cell) const = 0;
  /// The inverse map, which goes on outside the cell. Nothing if it is not found.
  virtual std::optional<Point> reference_point(size_t cell, const Point &place) const = 0;
  virtual bool is_triangle(size_t cell) const = 0;
  /// How far outside a place may lie and still belong to the cell, as a share of the cell.
  virtual double reach(size_t /*cell*/) const { return CellMap::slack; }

  /// Nothing for a place beyond the reach of the cell.
  std::optional<Location> locate_in(size_t cell, const Point &place) const;
};

/// Cells of one shape. Their maps must outlive this.
class MappedCells final : public LocatableCells {
public:
  MappedCells(std::span<const CellMap> of_cells, bool are_triangles)
      : maps(of_cells), has_triangles(are_triangles) {}

  size_t count() const override { return maps.size(); }
  Bounds bounds(size_t cell) const override { return maps[cell].bounds(); }
  std::optional<Point> reference_point(size_t cell, const Point &place) const override {
    return maps[cell].reference_point(place);
  }
  bool is_triangle(size_t /*cell*/) const override { return has_triangles; }

private:
  std::span<const CellMap> maps;
  bool has_triangles;
};

/// For points that come one at a time. The cells must outlive it.
class PointLocator {
public:
  explicit PointLocator(const LocatableCells &searched);

  /// All cells that hold the place, by rising number.
  std::vector<Location> all_at(const Point &place) const;
  /// A cell that the place lies in, or else the nearest of those that reach it.
  std::optional<Location> nearest_to(const Point &place) const;

private:
  const LocatableCells &cells;
  BoxTree tree;
};

/// For points that are known beforehand: calls visit(point, location) for each cell that holds a point, cell
/// by cell. It sorts the points and not the cells, so a few probes cost one pass over a large mesh.
void locate_all(const LocatableCells &cells, const Points &points,
                const std::function<void(size_t, const Location &)> &visit);

} // namespace galerkit

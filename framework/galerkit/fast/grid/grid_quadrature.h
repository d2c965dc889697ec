// Bilinear elements on a uniform rectangle, with nodal values stored row by row. Quadrature runs along
// whole rows of cells at once.
#pragma once

#include <galerkit/fast/grid/grid_transform.h>
#include <galerkit/fast/semilinear/semilinear.h>

namespace galerkit {

struct Grid {
  explicit Grid(const Space &space);
  size_t size() const { return x.nodes() * y.nodes(); }

  /// The lines of one part among `count` lines. The cut depends on the grid alone.
  std::pair<size_t, size_t> lines_of(size_t part, size_t count) const;

  Point origin;
  GridTransform x, y;
  size_t parts;
  std::vector<Index> place; ///< Of each node of the space.
};

/// A function of u at the quadrature points of the grid.
class GridQuadrature {
public:
  /// `rule` is the tensor rule of the space.
  GridQuadrature(const Grid &on_grid, const Rule &rule, const PointFunction &function);

  /// For a function of u and u_old: its integral against each shape, times the mirror weights, on the rows of
  /// nodes of one part.
  void load(size_t part, const Vector &u, const Vector &old, Vector &nodal);
  /// For a function of u alone: its integral over the rows of cells of one part.
  double integral(size_t part, const Vector &u);

private:
  struct Scratch {
    Program formula;
    Vector u, old, y, values, lower, upper;
  };
  void evaluate(Scratch &work, size_t row, const Vector &u, const Vector *old) const;
  void add_row(Scratch &work, size_t row, const Vector &u, const Vector &old) const;

  const Grid &grid;
  std::optional<PolynomialWithRule> polynomial;
  Vector points, weights, x; // Of the 1D rule, and the x of all points in a row.
  std::vector<Scratch> scratch;
};

/// The integral of |grad u|^2 over the rows of cells of one part.
double gradient_squared(const Grid &grid, size_t part, const Vector &u);

} // namespace galerkit

// How large the cells of a Shape are to be.
#pragma once

#include <galerkit/formula/program.h>
#include <galerkit/gmsh/shape.h>

namespace galerkit {

class CellSizes {
public:
  /// The shape must outlive this.
  CellSizes(const Shape &of_shape, Expression size);

  /// Mesh/Size, or less where a curve needs that. Throws an InputError if it cannot serve.
  double operator()(const Point &place);
  /// About how many triangles that gives. It stops counting above `most`.
  double count_cells(double most);

private:
  double count_in(const Bounds &box, size_t depth, double most);

  const Shape &shape;
  Program formula;
  double least;
};

} // namespace galerkit

#include <galerkit/collocation/wiggles.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

// A saw-tooth of height a makes the slope jump by 2 a k (k + 1)/h at each vertex.
void warn_of_saw_tooth(const std::string &field, const Space &space, ConstView values, double round_off) {
  // As a share of the range. Linear elements show so much on a smooth wave of ten cells.
  const double visible = space.degree == 1 ? 0.05 : 0.01;
  constexpr size_t kinks = 4; // So few may be those of the solution itself.
  std::array<Vector, 2> shapes;
  for (size_t i = 0; i < space.per_cell; ++i)
    for (const size_t end : {0, 1})
      shapes[end].push_back(space.backend->shape(i, dx_slot, {to_real(end), 0}));
  const auto width = [&](size_t cell) {
    return space.cell_maps[cell].corners[1][0] - space.cell_maps[cell].corners[0][0];
  };
  const auto slope = [&](size_t cell, size_t end) {
    double sum = 0;
    for (size_t i = 0; i < space.per_cell; ++i)
      sum += shapes[end][i] * values[space.nodes_of(cell)[i]];
    return sum / width(cell);
  };
  Vector heights;
  for (size_t cell = 1; cell < space.cell_count(); ++cell)
    heights.push_back(std::abs(slope(cell, 0) - slope(cell - 1, 1)) /
                      (1 / width(cell) + 1 / width(cell - 1)) / to_real(space.degree * (space.degree + 1)));
  std::ranges::sort(heights, std::greater());
  const auto [least, most] = min_and_max(values);
  if (heights.size() > kinks && heights[kinks] > std::max(visible * (most - least), round_off))
    warn("saw-tooth " + field,
         fmt::format(
             "the mesh does not resolve {}: it wiggles from cell to cell by {:.2g}. Refine or grade the mesh "
             "where it changes fastest, or raise Mesh/Degree",
             field, heights[kinks]));
}

} // namespace galerkit

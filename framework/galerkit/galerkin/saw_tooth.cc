#include <galerkit/galerkin/saw_tooth.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// A saw-tooth of height a makes the slope jump by 2 a k (k + 1)/h at each vertex.
double saw_tooth_height(const Space &space, ConstView values) {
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
  return heights.size() > kinks ? heights[kinks] : 0;
}

} // namespace

void warn_of_saw_tooth(const std::vector<Equation::Field> &fields, const Solution &solution,
                       const std::string &way_out) {
  constexpr double round_off = 1e-9;
  double largest = 0;
  for (const auto &field : fields)
    largest = std::max(largest, max_norm(solution.nodal(field.name)));
  for (const auto &field : fields) {
    const Space &space = solution.space(field.name);
    if (space.element != Element::lagrange)
      continue;
    // As a share of the range. Linear elements show so much on a smooth wave of ten cells.
    const double visible = space.degree == 1 ? 0.05 : 0.01;
    const auto [least, most] = min_and_max(solution.nodal(field.name));
    if (const double height = saw_tooth_height(space, solution.nodal(field.name));
        height > std::max(visible * (most - least), round_off * largest))
      warn("saw-tooth " + field.name,
           fmt::format("{} wiggles from cell to cell by {:.2g}. {}", field.name, height, way_out));
  }
}

} // namespace galerkit

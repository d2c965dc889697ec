// Values in a row of cells are stored by y point, then x point, then cell.
#include <galerkit/fast/grid_quadrature.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

GALERKIT_VECTORIZED void interpolate_row(const Grid &grid, ConstView points, const double *below,
                                         const double *above, double *line, double *out) {
  const size_t cells = grid.x.cell_count, nodes = grid.x.nodes();
  for (const double eta : points) {
#pragma omp simd
    for (size_t i = 0; i < nodes; ++i)
      line[i] = below[i] + eta * (above[i] - below[i]);
    line[nodes] = line[0];
    for (const double xi : points) {
#pragma omp simd
      for (size_t i = 0; i < cells; ++i)
        out[i] = line[i] + xi * (line[i + 1] - line[i]);
      out += cells;
    }
  }
}

// Sums over the y points first, into the first two rows of `values`, then over the x points.
GALERKIT_VECTORIZED void test_row(const Grid &grid, ConstView points, ConstView weights, double *values,
                                  double *lower, double *upper) {
  const size_t cells = grid.x.cell_count, n = points.size(), count = n * cells;
  double *sums[] = {values, values + count};
  const double w0 = weights[0], w1 = weights[1], e0 = w0 * points[0], e1 = w1 * points[1];
#pragma omp simd
  for (size_t i = 0; i < count; ++i) {
    const double a = values[i], b = values[count + i];
    values[i] = (w0 - e0) * a + (w1 - e1) * b;
    values[count + i] = e0 * a + e1 * b;
  }
  for (size_t q = 2; q < n; ++q) {
    const double up = weights[q] * points[q], down = weights[q] - up;
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      values[i] += down * values[q * count + i];
      values[count + i] += up * values[q * count + i];
    }
  }
  for (size_t side = 0; side < 2; ++side) {
    double *nodal = side == 0 ? lower : upper;
    for (size_t q = 0; q < n; ++q) {
      const double *f = sums[side] + q * cells, weight = weights[q] * grid.x.h * grid.y.h,
                   right = weight * points[q], left = weight - right;
      nodal[0] += left * f[0];
#pragma omp simd
      for (size_t i = 1; i < cells; ++i)
        nodal[i] += left * f[i] + right * f[i - 1];
      nodal[cells % grid.x.nodes()] += right * f[cells - 1];
    }
  }
}

const double *row_of(const Grid &grid, const Vector &values, size_t row) {
  return &values[row % grid.y.nodes() * grid.x.nodes()];
}

} // namespace

Grid::Grid(const Space &space)
    : origin(space.region().lower),
      x(space.mesh->uniform_cells[0], space.mesh->periodic[0], space.region().length(0)),
      y(space.mesh->uniform_cells[1], space.mesh->periodic[1], space.region().length(1)),
      parts(std::clamp<size_t>(std::min({size() / 8192, x.nodes() / 16, y.nodes() / 16}) / 2 * 2, 1, 32)) {
  for (size_t node = 0; node < space.size(); ++node)
    place.push_back(
        static_cast<Index>(std::lround((space.nodes.y[node] - origin[1]) / y.h) % y.nodes() * x.nodes() +
                           std::lround((space.nodes.x[node] - origin[0]) / x.h) % x.nodes()));
}

std::pair<size_t, size_t> Grid::lines_of(size_t part, size_t count) const {
  const auto cut = [&](size_t k) { return k == parts ? count : count * k / parts / 2 * 2; };
  return {cut(part), cut(part + 1)};
}

GridQuadrature::GridQuadrature(const Grid &on_grid, const Rule &rule, const PointFunction &function)
    : grid(on_grid), polynomial(function.polynomial) {
  const auto n = static_cast<size_t>(std::lround(std::sqrt(rule.weights.size())));
  weights.resize(n);
  for (size_t q = 0; q < n * n; ++q)
    weights[q % n] += rule.weights[q];
  points.assign(rule.points.x.begin(), rule.points.x.begin() + static_cast<std::ptrdiff_t>(n));
  for (size_t q = 0; q < n * n; ++q)
    for (size_t i = 0; i < grid.x.cell_count; ++i)
      x.push_back(grid.origin[0] + (to_real(i) + points[q % n]) * grid.x.h);
  const Vector line(grid.x.nodes() + 1);
  scratch.assign(grid.parts, {Program({function.formula}, {"u", "u_old", "x", "y"}), x, x, x, x, line, line});
}

void GridQuadrature::evaluate(Scratch &work, size_t row, const Vector &u, const Vector *old) const {
  double *results = work.values.data(); // It serves as the scratch line until it is written.
  interpolate_row(grid, points, row_of(grid, u, row), row_of(grid, u, row + 1), results, work.u.data());
  if (old != nullptr)
    interpolate_row(grid, points, row_of(grid, *old, row), row_of(grid, *old, row + 1), results,
                    work.old.data());
  if (polynomial)
    return old != nullptr ? polynomial->divided_differences(x.size(), work.u.data(), work.old.data(), results)
                          : polynomial->values(x.size(), work.u.data(), results);
  const size_t per_line = x.size() / points.size();
  for (size_t q = 0; q < points.size(); ++q)
    std::fill_n(&work.y[q * per_line], per_line, grid.origin[1] + (to_real(row) + points[q]) * grid.y.h);
  work.formula.run(x.size(),
                   std::array<const double *, 4>{work.u.data(), work.old.data(), x.data(), work.y.data()},
                   std::array{results});
}

// The row of cells between two parts is evaluated by both, so that no part writes to another's nodes.
void GridQuadrature::load(size_t part, const Vector &u, const Vector &old, Vector &nodal) {
  Scratch &work = scratch[part];
  const auto [first, last] = grid.lines_of(part, grid.y.nodes());
  const size_t width = grid.x.nodes(), rows = grid.y.cell_count;
  const auto add_cells = [&](size_t row) {
    evaluate(work, row, u, &old);
    test_row(grid, points, weights, work.values.data(), work.lower.data(), work.upper.data());
  };
  std::ranges::fill(work.upper, 0);
  if (first > 0 || grid.y.periodic)
    add_cells((first + rows - 1) % rows);
  for (size_t row = first; row < last; ++row) {
    work.lower.swap(work.upper);
    std::ranges::fill(work.upper, 0);
    if (row < rows)
      add_cells(row);
    work.lower[0] *= grid.x.mirror_weight(0);
    work.lower[width - 1] *= grid.x.mirror_weight(width - 1);
    std::transform(work.lower.data(), &work.lower[width], &nodal[row * width],
                   [weight = grid.y.mirror_weight(row)](double value) { return weight * value; });
  }
}

double GridQuadrature::integral(size_t part, const Vector &u) {
  const auto [first, last] = grid.lines_of(part, grid.y.cell_count);
  const size_t n = points.size(), cells = grid.x.cell_count;
  Vector by_row(last - first);
  for (size_t row = first; row < last; ++row) {
    evaluate(scratch[part], row, u, nullptr);
    for (size_t q = 0; q < n * n; ++q)
      by_row[row - first] +=
          weights[q / n] * weights[q % n] * sum_of({&scratch[part].values[q * cells], cells});
  }
  return sum_of(by_row) * grid.x.h * grid.y.h;
}

double gradient_squared(const Grid &grid, size_t part, const Vector &u) {
  const auto [first, last] = grid.lines_of(part, grid.y.cell_count);
  const double along_x = grid.y.h / grid.x.h / 3, along_y = grid.x.h / grid.y.h / 3;
  const size_t cells = grid.x.cell_count;
  Vector by_row, by_cell(cells);
  for (size_t row = first; row < last; ++row) {
    const double *below = row_of(grid, u, row), *above = row_of(grid, u, row + 1);
    const auto on_cell = [&](size_t i, size_t next) {
      const double a = below[next] - below[i], b = above[next] - above[i], c = above[i] - below[i],
                   d = above[next] - below[next];
      by_cell[i] = along_x * (a * a + a * b + b * b) + along_y * (c * c + c * d + d * d);
    };
    for (size_t i = 0; i + 1 < cells; ++i)
      on_cell(i, i + 1);
    on_cell(cells - 1, cells % grid.x.nodes());
    by_row.push_back(sum_of(by_cell));
  }
  return sum_of(by_row);
}

} // namespace galerkit

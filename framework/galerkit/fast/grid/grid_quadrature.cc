// Values in a row of cells are stored by y point, then x point, then cell.
#include <galerkit/fast/grid/grid_quadrature.h>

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

// The values at the corners of a row of cells: lower left, lower right, upper left and upper right.
using Corners = std::array<const double *, 4>;

double on_side(const Corners &u, size_t side, size_t cell, double eta) {
  return u[side][cell] + eta * (u[side + 2][cell] - u[side][cell]);
}

// The integrals of the divided difference against the four shapes of cells of area 1.
GALERKIT_VECTORIZED void polynomial_loads(const PolynomialWithRule &given, size_t count, Corners u,
                                          Corners old, std::array<double *, 4> loads) {
  with_fixed_degree(given.polynomial, [=, rule = given.rule](const auto potential) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      double whole = 0, right = 0, upper = 0, upper_right = 0;
#pragma GCC unroll 8
      for (size_t r = 0; r < potential.points; ++r) {
        const double eta = rule[r][0], u0 = on_side(u, 0, i, eta), rise = on_side(u, 1, i, eta) - u0,
                     old0 = on_side(old, 0, i, eta), old_rise = on_side(old, 1, i, eta) - old0;
        double line = 0, line_right = 0;
#pragma GCC unroll 8
        for (size_t q = 0; q < potential.points; ++q) {
          const double xi = rule[q][0],
                       g = potential.divided_difference(u0 + xi * rise, old0 + xi * old_rise);
          line += rule[q][1] * g;
          line_right += rule[q][1] * xi * g;
        }
        whole += rule[r][1] * line;
        right += rule[r][1] * line_right;
        upper += rule[r][1] * eta * line;
        upper_right += rule[r][1] * eta * line_right;
      }
      loads[0][i] = (whole - right) - (upper - upper_right);
      loads[1][i] = right - upper_right;
      loads[2][i] = upper - upper_right;
      loads[3][i] = upper_right;
    }
  });
}

GALERKIT_VECTORIZED void polynomial_means(const PolynomialWithRule &given, size_t count, Corners u,
                                          double *means) {
  with_fixed_degree(given.polynomial, [=, rule = given.rule](const auto potential) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      double mean = 0;
#pragma GCC unroll 8
      for (size_t r = 0; r < potential.points; ++r) {
        const double u0 = on_side(u, 0, i, rule[r][0]), rise = on_side(u, 1, i, rule[r][0]) - u0;
#pragma GCC unroll 8
        for (size_t q = 0; q < potential.points; ++q)
          mean += rule[r][1] * rule[q][1] * potential.value(u0 + rule[q][0] * rise);
      }
      means[i] = mean;
    }
  });
}

// Calls work(first cell, count, corners), where corners(values) gives those cells' corners. The last cell of
// a periodic row comes on its own.
template <class Work> void on_row_of_cells(const Grid &grid, size_t row, const Work &work) {
  const size_t width = grid.x.nodes();
  const auto from = [&](size_t left, size_t right) {
    return [=, below = row * width, above = (row + 1) % grid.y.nodes() * width](const Vector &values) {
      return Corners{&values[below + left], &values[below + right], &values[above + left],
                     &values[above + right]};
    };
  };
  work(0, width - 1, from(0, 1 % width));
  if (grid.x.periodic)
    work(width - 1, 1, from(width - 1, 0));
}

const double *row_of(const Grid &grid, const Vector &values, size_t row) {
  return &values[row % grid.y.nodes() * grid.x.nodes()];
}

} // namespace

// A part must be worth handing to a thread, and each has scratch arrays of its own.
constexpr size_t least_nodes_per_part = 8192, most_grid_parts = 32;

Grid::Grid(const Space &space)
    : origin(space.region().lower),
      x(space.mesh->uniform_cells[0], space.mesh->periodic[0], space.region().length(0)),
      y(space.mesh->uniform_cells[1], space.mesh->periodic[1], space.region().length(1)),
      parts(std::clamp<size_t>(std::min({size() / least_nodes_per_part, x.nodes() / contraction_lanes,
                                         y.nodes() / contraction_lanes}) /
                                   2 * 2,
                               1, most_grid_parts)) {
  for (size_t node = 0; node < space.size(); ++node)
    place.push_back(
        static_cast<Index>(std::lround((space.nodes.y[node] - origin[1]) / y.h) % y.nodes() * x.nodes() +
                           std::lround((space.nodes.x[node] - origin[0]) / x.h) % x.nodes()));
}

std::pair<size_t, size_t> Grid::lines_of(size_t part, size_t count) const {
  const auto cut = [&](size_t k) {
    return k == parts ? count : count * k / parts / contraction_lanes * contraction_lanes;
  };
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
  const size_t per_line = x.size() / points.size();
  for (size_t q = 0; q < points.size(); ++q)
    std::fill_n(&work.y[q * per_line], per_line, grid.origin[1] + (to_real(row) + points[q]) * grid.y.h);
  work.formula.run(x.size(),
                   std::array<const double *, 4>{work.u.data(), work.old.data(), x.data(), work.y.data()},
                   std::array{results});
}

void GridQuadrature::add_row(Scratch &work, size_t row, const Vector &u, const Vector &old) const {
  if (!polynomial) {
    evaluate(work, row, u, &old);
    return test_row(grid, points, weights, work.values.data(), work.lower.data(), work.upper.data());
  }
  const size_t cells = grid.x.cell_count;
  double *loads = work.values.data();
  on_row_of_cells(grid, row, [&](size_t first, size_t count, const auto &corners) {
    polynomial_loads(*polynomial, count, corners(u), corners(old),
                     {loads, loads + cells, loads + 2 * cells, loads + 3 * cells});
    for (size_t k = 0; k < 4; ++k)
      add_scaled(View(k < 2 ? work.lower : work.upper).subspan((first + k % 2) % grid.x.nodes()),
                 grid.x.h * grid.y.h, {loads + k * cells, count});
  });
}

// The row of cells between two parts is evaluated by both, so that no part writes to another's nodes.
void GridQuadrature::load(size_t part, const Vector &u, const Vector &old, Vector &nodal) {
  Scratch &work = scratch[part];
  const auto [first, last] = grid.lines_of(part, grid.y.nodes());
  const size_t width = grid.x.nodes(), rows = grid.y.cell_count;
  std::ranges::fill(work.upper, 0);
  if (first > 0 || grid.y.periodic)
    add_row(work, (first + rows - 1) % rows, u, old);
  for (size_t row = first; row < last; ++row) {
    work.lower.swap(work.upper);
    std::ranges::fill(work.upper, 0);
    if (row < rows)
      add_row(work, row, u, old);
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
    if (polynomial) {
      on_row_of_cells(grid, row, [&](size_t cell, size_t count, const auto &corners) {
        polynomial_means(*polynomial, count, corners(u), &scratch[part].values[cell]);
      });
      by_row[row - first] = sum_of(ConstView(scratch[part].values).first(cells));
      continue;
    }
    evaluate(scratch[part], row, u, nullptr);
    for (size_t q = 0; q < n * n; ++q)
      by_row[row - first] +=
          weights[q / n] * weights[q % n] * sum_of({&scratch[part].values[q * cells], cells});
  }
  return sum_of(by_row) * grid.x.h * grid.y.h;
}

GALERKIT_VECTORIZED double gradient_squared(const Grid &grid, size_t part, const Vector &u) {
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
